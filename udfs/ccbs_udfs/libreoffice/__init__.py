"""The LibreOffice Calc host: an extension that passes each call to a worker in the package's own Python."""
