- id: maskarea-check
  name: maskarea check
  description: Check each changed layout against its process's rules and your own.
  entry: maskarea check
  language: python
  files: (?i)\.(gds|gds2|gdsii|oas|oasis)(\.(gz|bz2|xz|zst))?$
  require_serial: true # one run uses every core
