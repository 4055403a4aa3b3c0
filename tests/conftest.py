import os

# A result from the cache would make a test of anything else pass without running the analysis.
os.environ["FLAKE8_ADAPTIVITY_CACHE"] = "off"
