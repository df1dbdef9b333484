package demo

import (
	"fmt"
	"maps"
	"math/rand/v2"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/itemfile"
)

// The sample is made up: a day's freight at a depot that loads pallets.
const (
	// sampleCapacity is the kilograms that one of the sample's pallets holds.
	sampleCapacity = 500 * event.Unit
	sampleParcels  = 5000
)

var destinations = []string{"Berlin", "Lyon", "Kraków"}

// SampleFlags fills in the group column and the tenant of a sample, unless the user has given them.
func SampleFlags(flags itemfile.Flags) itemfile.Flags {
	if flags.GroupColumn == "" {
		flags.GroupColumn = "Destination"
	}
	if flags.Tenant == "" {
		flags.Tenant = "depot"
	}
	return flags
}

// SampleFor returns the sample that suits an algorithm, and the variables that describe its pallets.
func SampleFor(algorithm string) (sample []byte, variables map[string]string) {
	variables = map[string]string{"PACK_CAPACITY": sampleCapacity.String()}
	switch algorithm {
	case "3d":
		maps.Copy(variables, map[string]string{"PACK_LENGTH": "120", "PACK_WIDTH": "80", "PACK_HEIGHT": "150", "PACK_MAX_OPEN_BINS": "2"})
		return cartons(400), variables
	case "vector":
		variables["PACK_MAX_VOLUME"] = "1.7"
		return cartons(2000), variables
	default:
		return parcels(), variables
	}
}

// parcels returns a day's freight as CSV. It is the same on every machine.
func parcels() []byte {
	random := rand.New(rand.NewPCG(1, 1))
	sample := []byte("Parcel ID,Destination,Weight (kg),Volume (m3)\n")
	for i := range sampleParcels {
		weight := freight.draw(random)
		if i%1700 == 416 {
			weight += sampleCapacity // a machine that needs a pallet of another kind
		}
		volume := volumeAt(weight, event.Quantity(180+random.IntN(420)))
		sample = fmt.Appendf(sample, "P-%05d,%s,%s,%s\n", i+1, pick(random, destinations), weight, volume)
	}
	return sample
}

// volumeAt returns the cubic metres of a weight at a density in whole kilograms a cubic metre, up to the next litre.
func volumeAt(weight, density event.Quantity) event.Quantity {
	const litre = event.Unit / 1000
	return (weight/density/litre + 1) * litre
}

// mix is a distribution of sizes. Each kind of item has a share in percent, and a range in steps.
type mix struct {
	step  event.Quantity // sizes are whole steps
	kinds []kind
}

type kind struct{ share, least, most int }

var freight = mix{event.Unit / 10, []kind{
	{share: 35, least: 20, most: 320},    // cartons
	{share: 40, least: 300, most: 1600},  // crates
	{share: 17, least: 1400, most: 2600}, // drums
	{share: 8, least: 2400, most: 4400},  // machines
}}

func (m mix) draw(random *rand.Rand) event.Quantity {
	percentile := random.IntN(100)
	var chosen kind
	for _, chosen = range m.kinds {
		percentile -= chosen.share
		if percentile < 0 {
			break
		}
	}
	span := chosen.most - chosen.least + 1
	return m.step * event.Quantity(chosen.least+(random.IntN(span)+random.IntN(span))/2)
}

// pick favours the first names, as a depot has busy routes and quiet ones.
func pick(random *rand.Rand, names []string) string {
	return names[min(random.IntN(len(names)), random.IntN(len(names)+1))]
}
