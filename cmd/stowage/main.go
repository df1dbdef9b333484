// Command stowage tries, inspects and repairs a Stowage pipeline.
package main

import "github.com/stowage/stowage/internal/cli"

const about = `Pack orders, and streams of items, into bins.

Examples:

  stowage demo
  stowage plan orders.xlsx --order-column Order --bin-types cartons.csv --output plan.html
  stowage pack parcels.csv --capacity 30`

// commands has one field for each subcommand, in the order of --help.
type commands struct {
	Demo    demoCommand    `cmd:"" help:"Pack a sample or a file through an embedded pipeline, and show the bins."`
	Dev     devCommand     `cmd:"" help:"Run an embedded pipeline with the dashboard, until stopped."`
	Plan    planCommand    `cmd:"" help:"Plan a file's orders into the cheapest bins, with no broker."`
	Pack    packCommand    `cmd:"" help:"Pack a file as a stream, item by item, with no broker."`
	Compare compareCommand `cmd:"" help:"Run algorithms side by side on your files, and say which to use."`
	Paper   paperCommand   `cmd:"" help:"Rerun the paper's experiments."`
	Watch   watchCommand   `cmd:"" help:"Follow the placements, cancellations, closed bins and rejections."`
	Find    findCommand    `cmd:"" help:"Say which bins have an item or an order, or why it was rejected."`
	Audit   auditCommand   `cmd:"" help:"Check that a pipeline has kept its promises."`
	Token   tokenCommand   `cmd:"" help:"Print a token for the HTTP API."`
	Upgrade upgradeCommand `cmd:"" help:"Say a pipeline's level, and raise it to the newest."`
	Reset   resetCommand   `cmd:"" help:"Bring a halted partition back."`
}

func main() {
	cli.Program{Name: "stowage", About: about, Grammar: new(commands)}.Main()
}
