version: "2"

run:
  allow-serial-runners: true

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable: [gofumpt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/stowage/stowage]

linters:
  default: standard
  enable:
    - asasalint
    - bidichk
    - bodyclose
    - containedctx
    - copyloopvar
    - depguard
    - dupl
    - durationcheck
    - errname
    - errorlint
    - exhaustive
    - fatcontext
    - forbidigo
    - gocheckcompilerdirectives
    - gochecknoinits
    - gocognit
    - gocritic
    - godox
    - gosec
    - intrange
    - makezero
    - mirror
    - misspell
    - modernize
    - nakedret
    - nilerr
    - nilnesserr
    - noctx
    - nolintlint
    - nosprintfhostport
    - predeclared
    - promlinter
    - reassign
    - revive
    - thelper
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
    - zerologlint

  settings:
    # packer, event and state are pure: whoever replays a log must compute the same events.
    # depguard lists what they may import, and forbidigo what they may not call from that list.
    depguard:
      rules:
        pure:
          list-mode: strict
          files: ["${base-path}/packer/**", "${base-path}/event/**", "${base-path}/state/**", "${base-path}/internal/{algorithm,codec,level,packing,planning,varint,wide}/**", "!${base-path}/state/cache/**", "!$test"]
          allow:
            - bytes$
            - cmp$
            - compress/zlib$
            - container/
            - crypto/sha256$
            - encoding
            - errors$
            - fmt$
            - hash
            - io$
            - iter$
            - maps$
            - math$
            - math/big$
            - math/bits$
            - reflect$
            - regexp$
            - slices$
            - sort$
            - strconv$
            - strings$
            - sync$
            - time$
            - weak$
            - unicode
            - unique$
            - unsafe$
            - github.com/cespare/xxhash/v2$
            - github.com/tidwall/btree$
            - github.com/stowage/stowage/event
            - github.com/stowage/stowage/packer
            - github.com/stowage/stowage/internal/algorithm
            - github.com/stowage/stowage/internal/codec
            - github.com/stowage/stowage/internal/level
            - github.com/stowage/stowage/internal/packing
            - github.com/stowage/stowage/internal/planning
            - github.com/stowage/stowage/internal/varint
            - github.com/stowage/stowage/internal/wide
        consumer:
          list-mode: lax
          files: ["${base-path}/cmd/consumer/**", "${base-path}/internal/service/consumer/**", "!$test"]
          deny:
            - pkg: github.com/stowage/stowage/internal/tools/demo/embedded
              desc: the consumer links no embedded server
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^time\.(Now|Since|Until|Sleep|After|AfterFunc|Tick|NewTicker|NewTimer|Local|LoadLocation|Time\.Local)$
          msg: packer, event and state read no clock and no time zone; time comes in by tick records
        - pattern: ^(fmt\.(Print|Scan)(f|ln)?|print|println)$
          msg: packer, event and state do no I/O
    dupl:
      threshold: 150
    errcheck:
      check-type-assertions: false
    exhaustive:
      default-signifies-exhaustive: false
    gocognit:
      min-complexity: 30
    gosec:
      excludes:
        - G104 # errcheck's job
        - G115 # every integer conversion; wire formats are full of them, and the fuzz tests cover those
        - G304 # the commands open the files that their user names
        - G404 # seeded generators are the point of simulations and workloads
    misspell:
      mode: restricted
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      enable-default-rules: true
      rules:
        - name: file-length-limit
          arguments: [{ max: 400 }]
        - name: use-any
        - name: useless-break
    staticcheck:
      checks: [all]
    thelper:
      test: { begin: false }
      benchmark: { begin: false }
      tb: { begin: false }

  exclusions:
    presets: [std-error-handling]
    rules:
      - linters: [forbidigo]
        path-except: ^(packer|event|state|internal/(algorithm|codec|level|packing|planning|varint|wide))/
      - linters: [forbidigo]
        path: ^state/cache/|_test\.go$
      # Tests start programs, hold made-up passwords and write scratch files.
      - linters: [gosec]
        path: _test\.go$|^test/
