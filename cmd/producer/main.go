// Command producer sends items and commands to a Stowage pipeline.
package main

import "github.com/stowage/stowage/internal/cli"

const about = `Send items and commands to Stowage.

KAFKA_BROKERS (default localhost:9092), TOPIC_PREFIX and the KAFKA_TLS and KAFKA_SASL variables say where, as for the consumer. --wait also needs its KAFKA_GROUP.

Example:

  producer configure --tenant acme --capacity 500
  producer send parcels.csv --tenant acme --wait
  producer flush --tenant acme`

type commands struct {
	Send      sendCommand      `cmd:"" help:"Send a file's items."`
	Generate  generateCommand  `cmd:"" help:"Send items drawn from one of the paper's distributions."`
	Configure configureCommand `cmd:"" help:"Change a tenant's settings, or those of a file's tenants."`
	Flush     flushCommand     `cmd:"" help:"Close a tenant's open bins, or those of one group."`
	Close     closeCommand     `cmd:"" help:"Close one bin."`
	Cancel    cancelCommand    `cmd:"" help:"Take an item out of its open bin."`
}

func main() {
	cli.Program{Name: "producer", About: about, Grammar: new(commands)}.Main()
}
