"""Fieldlife: a REST service for reliability computations."""

import os
from importlib.metadata import version

VERSION = version("fieldlife")

# Read when pyarrow loads. Its own allocators reserve a gigabyte of address space, which a job's limit on memory would
# count, and start a thread, which a process that forks must not have.
os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
os.environ.setdefault("JE_ARROW_MALLOC_CONF", "background_thread:false")
