// Package level numbers the levels at which a pipeline can run.
//
// A level fixes every decision. Its number is also the version of all that its release stores: the genesis,
// snapshots, the keys in Redis, and the field rules of a defaults record. A release reads every version up to
// its own, and writes only its own. It decides at a lower level only until it meets the record that raises that.
package level

import "fmt"

// The levels that this release runs.
const (
	First  = 1
	Newest = 3
)

// The level at which each feature or changed decision starts. A released level never gains one.
const (
	ExactShares = 2 // a volume's share of a bin is not rounded up
	Cancel      = 2
	Vector      = 2
	BinTypes    = 2
	Space       = 2 // the algorithm 3d and its settings

	Acknowledgements = 3         // of the commands that ask for one; and a closing names its source
	Orders           = 3         // the record order, and its settings and fields of bin types
	OwnTypes         = 3         // a type may be turned, none need hold a full bin, and a closing gives the type's limits and its centre of gravity
	OwnIDs           = 3         // a tenant's latest ids, and those in its open bins, outlast the duplicate window
	AgeRestarts      = 3         // when max_age is turned on again
	TenantBytes      = 3         // a tenant is limited by bytes, and not only by items
	Wrappings        = 3         // keys are unwrapped; Glue's header, decimals and Debezium's envelope are read
	Schemas          = Wrappings // Avro and Protobuf are read through a schema registry
	Tilt             = 3         // a pile stands a push and rests on true contacts, and a bin of equal cartons is a grid
	Admission        = 3         // a pipeline may admit only configured tenants
	FourPiles        = 3         // 3d takes the default max_open_bins as four
)

// Brings says what raising a pipeline to each level gives its users, a sentence each.
var Brings = [Newest + 1][]string{
	2: {
		"Under a max_volume, items that fit a bin exactly go into it. Level 1 rounds each volume's share up.",
		"The record cancel, the algorithms vector and 3d, and the setting bin_types.",
	},
	3: {
		"A command that asks for it is acknowledged, and a bin_closed names the record that closed the bin.",
		"The record order, whose goods are planned at once into the cheapest bins, with the settings rates, dim_divisor, padding and bin_kind.",
		"A new pile rests only on boxes that touch, and stands a sideways push of 10% of its weight. The setting tilt changes that push.",
		"Under 3d, a pile gets a cheaper bin type that holds it when turned by a quarter. A bin_closed gives its type's own limits.",
		"A tenant's open bins are limited by bytes too, so that they cannot exhaust a replica's memory.",
		"ADMIT_TENANTS=configured, under which a misspelt tenant is rejected.",
		"An id in an open bin always counts as placed, and a busy tenant cannot push a quiet one's ids out of the duplicate window.",
		"A key in quotes or in an envelope names the tenant inside it, and a row's primary key is rejected. Decimals from Kafka Connect, Debezium's new rows and AWS Glue's header are read.",
		"Avro and Protobuf are read, with the schemas from SCHEMA_REGISTRY_URL.",
	},
}

// Require returns an error if something that starts at the level since is used at a lower one.
// The message goes on from the thing's name.
func Require(since, current int) error {
	if current >= since {
		return nil
	}
	return fmt.Errorf("needs level %d, and the pipeline is at level %d: wait for it to rise, or run `stowage upgrade`", since, current)
}
