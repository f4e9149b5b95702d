"""What readers see: tables, figures and the report, all made from records."""
