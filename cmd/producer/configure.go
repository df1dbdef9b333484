package main

import (
	"context"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/find"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/send"
	"github.com/stowage/stowage/state"
)

type configureCommand struct {
	Target   target           `embed:""`
	Defaults bool             `help:"Return the tenant to the pipeline's defaults."`
	File     string           `placeholder:"YAML" help:"Give the tenants in this file its settings; - is standard input."`
	DryRun   bool             `help:"With --file, only show the difference."`
	Settings cli.SettingFlags `embed:""`
}

func (*configureCommand) Help() string {
	return `The tenant keeps the settings that are not given. A new capacity, algorithm, classes or max-volume closes its open bins, and so under 3d does a change to the settings of 3d. If the settings do not go together, the consumer rejects the command, as --wait shows.

With --file, it prints how the pipeline differs from the file, sends only that, and waits. A setting that the file leaves out returns to the pipeline's default, and a tenant that it leaves out is not touched. If any entry is wrong, nothing is sent.

Examples:

  producer configure --file tenants.yaml --dry-run
  producer configure --tenant acme --capacity 500 --max-age 15m
  producer configure --tenant acme --bin-type name=whole,cost=10 --bin-type name=half,cost=6,capacity=250`
}

func (c *configureCommand) Run(ctx context.Context, streams cli.Streams) error {
	if err := itemfile.ReadBinTypes(ctx, &c.Settings); err != nil {
		return err
	}
	units, _ := c.Settings.Units()
	settings := event.DefaultSettings()
	var names []string
	err := c.Settings.Apply(func(name, text string) error {
		names = append(names, name)
		return settings.Set(name, text)
	})
	switch {
	case err != nil:
		return err
	case c.File != "" && (len(names) > 0 || c.Defaults || c.Target.Tenant != "default"):
		return cli.Usagef("--file goes with no setting, --tenant or --defaults: put the tenants and their settings in the file")
	case c.File != "":
		return c.applyFile(ctx, streams)
	case c.DryRun:
		return cli.Usagef("--dry-run needs --file")
	case c.Defaults && len(names) > 0:
		return cli.Usagef("--defaults goes with no setting: send it first, and the settings after")
	case c.Defaults:
		return c.send(ctx, streams, send.Restore)
	case len(names) == 0:
		return cli.Usagef("give a setting, such as --capacity 30, or --defaults")
	}
	for _, unit := range units {
		if !unit.IsZero() {
			cli.Printf(streams.Err, "The bin types are in %[1]s, so send the tenant's items in %[1]s too.\n", unit.Name)
		}
	}
	lenient := c.mostLenient(settings)
	if err := state.Check(lenient); err != nil {
		return cli.Usagef("%w", err)
	}
	settings.Capacity = lenient.Capacity // most tenants have set theirs
	if err := state.Check(settings); err != nil && !c.Target.Connection.Wait {
		cli.Printf(streams.Err, "The consumer will reject this if the tenant's other settings are the usual defaults: %s.\n", cli.Printable(err.Error()))
	}
	return c.send(ctx, streams, func(tenant string) []byte { return send.Configure(tenant, settings, names...) })
}

// mostLenient returns the given settings, with the others as they would best go with them. Only
// the consumer knows the tenant's others, but a clash with these is certain.
func (c *configureCommand) mostLenient(given event.Settings) event.Settings {
	const least event.Quantity = 1 // the smallest bin fits every bin type
	lenient := event.DefaultSettings()
	lenient.Algorithm, lenient.Classes, lenient.MaxOpenBins = "best-fit", 1, 0
	lenient.Capacity = min(given.MinRoom+least, event.MaxQuantity)
	switch {
	case given.Algorithm == "vector":
		lenient.MaxVolume = least
	case given.BinSides() != nil:
		lenient.Length, lenient.Width, lenient.Height, lenient.MaxOpenBins = least, least, max(given.Tolerance, least), 1
	}
	_ = c.Settings.Apply(lenient.Set) // Run has checked each value
	return lenient
}

func (c *configureCommand) send(ctx context.Context, streams cli.Streams, record func(tenant string) []byte) error {
	return c.Target.send(ctx, streams, command{repeatable: true, record: func(n find.Names) []byte { return record(n.Tenant) }})
}
