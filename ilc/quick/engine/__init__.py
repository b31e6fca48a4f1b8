"""From a table to scores and a document, with no database, for the page, the command and Python."""
