"""The spreadsheet hosts of ccbs-xl."""
