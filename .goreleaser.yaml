# For "make dist", which supplies RELEASE and COMMIT: GoReleaser finds neither in
# a clone without a remote.
version: 2
project_name: consentdesk

builds:
  - env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath]
    ldflags:
      - -s -w
      - -X github.com/consentdesk/consentdesk/internal/cli.release={{ .Version }}
      - -X github.com/consentdesk/consentdesk/internal/cli.commit={{ .Env.COMMIT }}

archives:
  - files: [README.md, docs]
    format_overrides:
      - goos: windows
        formats: [zip]

nfpms:
  - formats: [deb]
    maintainer: The consentdesk project
    description: Portal in which support agents look up consents registered with Attestr
    section: web
    dependencies: [adduser, ca-certificates, init-system-helpers]
    contents:
      - src: .packaging/consentdesk.service
        dst: /usr/lib/systemd/system/consentdesk.service
      # Any edit to this file makes dpkg stop an upgrade to ask which copy to keep.
      - src: .packaging/consentdesk.env
        dst: /etc/consentdesk/consentdesk.env
        type: config|noreplace
        file_info: { mode: 0600 }
      - src: .packaging/consentdesk-admin
        dst: /usr/sbin/consentdesk-admin
        file_info: { mode: 0755 }
      - src: .packaging/settings.awk
        dst: /usr/share/consentdesk/settings.awk
        file_info: { mode: 0644 }
      - src: docs
        dst: /usr/share/doc/consentdesk
        type: tree
    scripts:
      postinstall: .packaging/postinstall
      preremove: .packaging/preremove
      postremove: .packaging/postremove

checksum:
  name_template: checksums.txt

snapshot:
  version_template: "{{ .Env.RELEASE }}"

changelog:
  disable: true

release:
  disable: true
