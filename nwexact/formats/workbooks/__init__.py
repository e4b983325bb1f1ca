"""From workbooks, and tables saved as markup, to rows."""
