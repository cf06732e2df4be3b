version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    errcheck:
      exclude-functions:
        - (*strings.Builder).WriteString
    staticcheck:
      dot-import-whitelist:
        - github.com/softflow-fec/softflow/tools/gen/vec
  exclusions:
    rules:
      # A kernel's description reads well only with the operations' names in scope.
      - path: gen/
        linters: [revive]
        text: dot-imports
      # An operation is declared once for all sizes of lane.
      - path: gen/vec/
        linters: [revive]
        text: should have its own declaration
formatters:
  enable: [gofmt, goimports]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
run:
  allow-parallel-runners: true
