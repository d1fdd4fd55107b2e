"""Find the packages. The rest is in setup.cfg, which cannot both find packages and add one from another folder."""

from setuptools import find_packages, setup

setup(packages=[*find_packages(include=["converters*", "lodserver*"]), "lodserver.templates"])
