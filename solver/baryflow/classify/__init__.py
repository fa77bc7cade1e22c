"""Classification by the nearest barycenter."""

import sys

from baryflow.classify.classifier import BarycenterClassifier, Samples, read_samples

# Pickles of releases 0.1 and 0.2 name this module.
sys.modules["baryflow.nearest"] = sys.modules["baryflow.classify.nearest"]
