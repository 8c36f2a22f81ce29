format: jb-book
root: index
parts:
  - caption: Counting the uncounted
    numbered: 1
    chapters:
      - file: chapters/01_two_samples
  - caption: Appendices
    chapters:
      - file: chapters/bibliography
