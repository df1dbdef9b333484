package main

import (
	"context"
	"strconv"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/orderfile"
	"github.com/stowage/stowage/internal/tools/pack/loadlist"
	"github.com/stowage/stowage/internal/tools/pack/summary"
	"github.com/stowage/stowage/internal/tools/plan"
)

const mostEffort = 100_000

type planCommand struct {
	File     string              `arg:"" help:"CSV, TSV, xlsx, JSON or JSON Lines; - is standard input."`
	Lists    listFlags           `embed:""`
	Effort   int                 `default:"1" placeholder:"N" help:"Search with N times the usual work."`
	Settings cli.SettingFlags    `embed:""`
	Orders   itemfile.OrderFlags `embed:""`
	Reading  itemfile.Flags      `embed:""`
}

func (*planCommand) Help() string {
	return `It plans the file as one order, or as one for each value of --order-column, and looks for the cheapest bins. In JSON Lines, configure and order records are carried out as the service would. With --output it writes a loading list, and without it prints the events. Weight is limited only where a capacity is given. The algorithm and the rules for closing play no part. It exits with 1 if anything was rejected or left behind.

Examples:

  stowage plan orders.xlsx --order-column Order --bin-types cartons.csv --bin-kind carton --output plan.html
  stowage plan goods.csv --quantity-column Qty --length 120cm --width 80cm --height 160cm --output pallets.html`
}

func (c *planCommand) Run(ctx context.Context, streams cli.Streams) error {
	if c.Effort < 1 || c.Effort > mostEffort {
		return cli.Usagef("--effort %d: give a number from 1 to %d", c.Effort, mostEffort)
	}
	environ := environment(packingVariables...)
	if !hasVariable(environ, "PACK_CAPACITY") {
		environ["PACK_CAPACITY"] = event.MaxQuantity.String()
	}
	binUnits := c.takeLargeMaxItems()
	local, err := loadLocal(ctx, environ, &c.Settings)
	if err != nil {
		return err
	}
	outputs, err := c.Lists.outputs(c.File, streams.In)
	if err != nil {
		return err
	}
	file, err := c.open(ctx, &local.Defaults.Settings, streams)
	if err != nil {
		return err
	}
	defer file.Close()
	orders, err := orderfile.Read(ctx, file, c.Orders)
	if err != nil {
		return err
	}
	var units int64
	for _, entry := range orders.Entries {
		units += entry.Units()
	}
	if binUnits == 0 && (c.Settings.MaxItems != nil || hasVariable(environ, "PACK_MAX_ITEMS")) {
		binUnits = local.Defaults.Settings.MaxItems
	}
	options := plan.Options{Defaults: local.Defaults, Effort: c.Effort, TableBinUnits: binUnits}
	var result *plan.Summary
	if len(outputs) > 0 {
		err = c.Lists.save(ctx, file, outputs, units, func(printed loadlist.Columns) (list *loadlist.List, err error) {
			options.Progress = cli.NewProgress(streams.Err, "Planning", units)
			defer options.Progress.Close()
			list, result, err = loadlist.Plan(ctx, file, printed, orders, options)
			return list, err
		})
	} else {
		options.Progress = progressBesideEvents(streams, "Planning", units)
		result, err = plan.Print(ctx, orders, options, streams.Out)
		options.Progress.Close()
	}
	if err != nil {
		return err
	}
	summary.WriteNotes(streams.Err, file, orders.Notes()...)
	result.Write(streams.Err, file, c.Settings.BinKind != nil || hasVariable(environ, "PACK_BIN_KIND"))
	c.Lists.report(streams.Err)
	return result.Shortfall()
}

// takeLargeMaxItems returns a --max-items that is more than the setting takes, and otherwise 0.
// Only a table's bins may hold so many, so the setting gets its own most.
func (c *planCommand) takeLargeMaxItems() int {
	if c.Settings.MaxItems == nil {
		return 0
	}
	most := event.DefaultSettings().MaxItems
	given, err := strconv.ParseInt(*c.Settings.MaxItems, 10, 32)
	if err != nil || int(given) <= most {
		return 0
	}
	c.Settings.MaxItems = new(strconv.Itoa(most))
	return int(given)
}

// open opens the file, and converts the settings' limits to its units.
func (c *planCommand) open(ctx context.Context, settings *event.Settings, streams cli.Streams) (*itemfile.File, error) {
	needs := itemfile.NeedsOf(*settings)
	needs.Sides = plan.HasSides(settings)
	for _, t := range settings.BinTypes {
		needs.MaxVolume = max(needs.MaxVolume, t.MaxVolume)
	}
	options := []itemfile.Option{itemfile.For(needs), itemfile.AsOrders(c.Orders), itemfile.Within(settings, &c.Settings), itemfile.Asking(streams)}
	if len(c.Lists.Output) > 0 {
		options = append(options, itemfile.KeepCells())
	}
	return itemfile.Open(ctx, c.File, streams.In, c.Reading, options...)
}
