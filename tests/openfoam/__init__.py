"""Body-fitted solutions with Debian's OpenFOAM, for references and benchmarks. Lengths are in mm."""
