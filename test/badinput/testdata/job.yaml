place: café
cells:
  - 1
  - 2
