"""Names the two cffi extensions; everything else is in pyproject.toml."""

from setuptools import setup

setup(cffi_modules=["cext/build.py:builder", "sim_env/native/build.py:builder"])
