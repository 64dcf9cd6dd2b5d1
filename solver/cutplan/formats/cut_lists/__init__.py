"""Parts and stock from spreadsheets and pasted text. `read` is the way in."""
