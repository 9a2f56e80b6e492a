"""Values and users' text as people read and type them: display, JSON, inputs and shell quoting."""
