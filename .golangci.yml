version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - forbidigo
    - gocognit
    - gocritic
    - gosec
    - intrange
    - lll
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
    # Pages and the API get a record through desk alone, not from the parts behind it.
    forbidigo:
      analyze-types: true
      forbid:
        - { pattern: '^consent\.Rules\.(Read|Reveal)$', msg: "ask desk, which records the look" }
        - { pattern: '^directory\.Directory\.Copy$', msg: "ask desk, which records the look" }
        - { pattern: '\.Unmasked$', msg: only desk may reveal }
        - { pattern: '^\w+\.Service\.(Desk|DB)$', msg: do not reach through a service }
    lll:
      line-length: 140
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
          files: ["**/attestr/**", "**/db/**", "**/internal/{pending,keyring,consent/words}/**", "**/static/**", "!$test"]
          deny:
            - { pkg: github.com/consentdesk/consentdesk, desc: this package imports nothing of ours }
        rules-do-no-io:
          files: ["**/internal/consent/**", "!**/internal/consent/reply/**", "!$test"]
          deny:
            - { pkg: github.com/consentdesk/consentdesk/db, desc: the rules are pure }
            - { pkg: os, desc: the rules are pure }
            - { pkg: net/http, desc: the rules are pure }
        only-main-imports-cli:
          files: ["!**/main.go", "!**/internal/testing/portaltest/**", "!$test"]
          deny:
            - { pkg: github.com/consentdesk/consentdesk/internal/cli, desc: cli is the top }
            - { pkg: github.com/consentdesk/consentdesk/internal/testing/portaltest, desc: it is for tests }
            - { pkg: github.com/consentdesk/consentdesk/internal/testing/samples, desc: it is for tests }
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
          files: ["**/handlers/**", "**/views/**", "**/internal/api/**", "!$test"]
          deny:
            - { pkg: github.com/consentdesk/consentdesk/db, desc: ask a service }
            - { pkg: github.com/consentdesk/consentdesk/attestr, desc: ask desk }
            - { pkg: github.com/consentdesk/consentdesk/internal/lookup, desc: "ask desk, which records the look" }
        sql-stays-in-db:
          files: ["!**/db/**", "!**/internal/testing/portaltest/**"]
          deny:
            - { pkg: database/sql, desc: SQL stays inside db }
  exclusions:
    presets: [std-error-handling]
    rules:
      # Tests choose their own paths, commands and seeds, and serve only loopback.
      - path: '_test\.go$|internal/testing/portaltest/'
        linters: [gosec, forbidigo, lll]
      - path-except: '^(handlers|views|internal/api)/'
        linters: [forbidigo]
      # Words for people, and the tags that describe settings, stay on one line to be found by search.
      - source: '"[^"]{60,}"|`[^`]{60,}`'
        linters: [lll]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/consentdesk/consentdesk]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
