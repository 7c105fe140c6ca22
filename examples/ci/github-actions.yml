# Copy to .github/workflows/layout.yml. It runs your maskarea.toml, or else checks the repository's only layout.
# maskarea comes from your fork of it, or from the repository that the variable MASKAREA_REPOSITORY names.
name: Layout checks
on: [push, pull_request]
permissions:
  contents: read
jobs:
  maskarea:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          lfs: true
      - uses: actions/checkout@v5
        with:
          repository: ${{ vars.MASKAREA_REPOSITORY || format('{0}/maskarea', github.repository_owner) }}
          path: .maskarea
      - uses: ./.maskarea
