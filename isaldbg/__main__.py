from isaldbg.cli.main import main

raise SystemExit(main())
