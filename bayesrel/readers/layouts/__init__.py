"""Tables and test reports to data types, one layout a file. `detect` says which."""
