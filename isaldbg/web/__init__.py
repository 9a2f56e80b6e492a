"""The same screen in a browser: Python runs under Pyodide in a Web Worker, and xterm.js draws it.

`build` makes the site. `page` is its HTML and JavaScript, and `tab` is the Python that runs in it.
The two talk in the JSON messages that `page/messages.js` lists.
"""
