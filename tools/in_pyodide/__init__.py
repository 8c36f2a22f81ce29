"""Run the book under Pyodide, the Python of web browsers, with Node in place of the browser."""
