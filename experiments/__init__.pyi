# The package's public names. Type checkers read this file, and so does lazy_loader at run time.
from .analysis.measures import Measure as Measure
from .api import run as run
from .methods.octave import Octave as Octave
from .output.comparison_files import write_section as write_section
from .results import Results as Results
from .results import load_results as load_results
