package main

import (
	"cmp"
	"fmt"
	"time"

	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/service/access"
	"github.com/stowage/stowage/internal/tools/itemfile"
)

type tokenCommand struct {
	Tenant  string         `required:"" placeholder:"NAME" help:"The one tenant that the token is for, or '*' for all."`
	Scope   []access.Scope `default:"read" enum:"read,send,configure" placeholder:"SCOPE" help:"What it may do, with commas between: read, send, configure (default read)."`
	TTL     time.Duration  `default:"720h" help:"How long it is valid."`
	Subject string         `placeholder:"WHO" help:"Who holds it, for the log of changes to settings (default the tenant)."`
}

func (*tokenCommand) Help() string {
	return `Prints a token for the HTTP API, signed with API_JWT_SECRET. Send it as the header Authorization: Bearer TOKEN.

No scope includes another. A token cannot be withdrawn before it expires, except by changing the secret, which ends them all.

Example:

  stowage token --tenant acme --scope read,send --ttl 720h --subject acme-shop`
}

func (c *tokenCommand) Run(streams cli.Streams) error {
	tenant, err := itemfile.Name("--tenant", c.Tenant)
	switch {
	case err != nil:
		return err
	case len(c.Scope) == 0:
		return cli.Usagef("--scope is empty: give read, send or configure")
	case c.TTL < time.Second:
		return cli.Usagef("--ttl is %v: give 1s or more, such as 720h", c.TTL)
	}
	secret, err := config.LoadSecret(nil)
	if err != nil {
		return err
	}
	caller := access.Caller{Subject: cmp.Or(c.Subject, tenant), Tenant: tenant, Scopes: c.Scope}
	token, err := access.Sign(secret, caller, time.Now().Add(c.TTL))
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(streams.Out, token)
	return err
}
