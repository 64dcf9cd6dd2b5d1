"""Methods that cut a sheet up from the outside in, and so know where each piece lies."""
