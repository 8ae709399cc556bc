version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocognit
    - gocritic
    - gosec
    - intrange
    - misspell
    - modernize
    - nilerr
    - nilnil
    - noctx
    - nolintlint
    - revive
    - rowserrcheck
    - thelper
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    errcheck:
      exclude-functions: [fmt.Fprintf, fmt.Fprintln]
    gocognit:
      min-complexity: 25
    misspell:
      locale: UK
      # These are names in HTTP, Attestr's data, or Go's libraries.
      ignore-rules: [authorization, unauthorized, canceled, utilized, license, color, dialog, serialize]
    nolintlint:
      require-explanation: true
      require-specific: true
    thelper:
      tb: { name: false }
    # Imports point one way: cli → handlers → views → services → db, attestr.
    depguard:
      rules:
        leaves:
          files: ["**/attestr/**", "**/db/**", "**/internal/consent/**", "**/internal/keyring/**", "**/static/**", "!$test"]
          deny:
            - { pkg: github.com/consentdesk/consentdesk, desc: this package imports nothing of ours }
        rules-do-no-io:
          files: ["**/internal/consent/**", "!$test"]
          deny:
            - { pkg: os, desc: the rules are pure }
            - { pkg: net/http, desc: the rules are pure }
        only-main-imports-cli:
          files: ["!**/main.go", "!**/internal/portaltest/**", "!$test"]
          deny:
            - { pkg: github.com/consentdesk/consentdesk/internal/cli, desc: cli is the top }
            - { pkg: github.com/consentdesk/consentdesk/internal/portaltest, desc: it is for tests }
            - { pkg: github.com/consentdesk/consentdesk/internal/samples, desc: it is for tests }
        only-cli-imports-handlers:
          files: ["!**/internal/cli/**", "!$test"]
          deny:
            - { pkg: github.com/consentdesk/consentdesk/handlers, desc: only cli wires the portal together }
        web-stays-in-handlers:
          files: ["!**/handlers/**"]
          deny:
            - { pkg: github.com/labstack/echo, desc: Echo's types stay inside handlers }
            - { pkg: github.com/consentdesk/consentdesk/views, desc: only handlers render pages }
        pages-go-through-services:
          files: ["**/handlers/**", "**/views/**", "!$test"]
          deny:
            - { pkg: github.com/consentdesk/consentdesk/db, desc: ask a service }
            - { pkg: github.com/consentdesk/consentdesk/attestr, desc: ask lookup }
        sql-stays-in-db:
          files: ["!**/db/**", "!**/internal/portaltest/**"]
          deny:
            - { pkg: database/sql, desc: SQL stays inside db }
  exclusions:
    presets: [std-error-handling]
    rules:
      # Tests choose their own paths, commands and seeds, and serve only loopback.
      - path: '_test\.go$|internal/portaltest/'
        linters: [gosec]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/consentdesk/consentdesk]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
