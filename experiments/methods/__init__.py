"""Whatever a researcher hands over, as one kind of ``Method``. Each form is one file."""
