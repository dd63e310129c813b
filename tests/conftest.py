import os

from hypothesis import HealthCheck, settings

# The same examples on every run. HCLP_EXAMPLES=2000 tries many more, at random.
_examples = os.environ.get("HCLP_EXAMPLES")
settings.register_profile(
    "hclp",
    max_examples=int(_examples or 100),
    derandomize=not _examples,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("hclp")
