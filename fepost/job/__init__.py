"""A job: TOML turned into validated, frozen records, which are also the Python interface."""
