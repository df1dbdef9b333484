package compare

import (
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/packing"
	"github.com/stowage/stowage/state"
)

// binTypes is the setting bin_types, in the order given.
type binTypes []event.BinType

// count adds a bin to the count of the type that the service would give it.
func (types binTypes) count(b *bin, counts []int) {
	contents := packing.Contents{Weight: event.Quantity(b.weight), Volume: event.Quantity(b.volume)}
	for _, box := range b.boxes {
		contents.Include(packing.Position(&box.Position))
	}
	if i := packing.CheapestType(types, &contents); i >= 0 {
		counts[i]++
	}
}

// total names the counts, and adds up their cost. As in the service, the sum
// stops at the largest quantity.
func (types binTypes) total(counts []int) (named []state.BinTypeCount, cost event.Quantity) {
	for i, t := range types {
		n := event.Quantity(counts[i])
		named = append(named, state.BinTypeCount{Name: t.Name, Bins: int64(n)})
		if n > 0 && t.Cost > (event.MaxQuantity-cost)/n {
			cost = event.MaxQuantity
		} else {
			cost += n * t.Cost
		}
	}
	return named, cost
}

// flags returns the words that give a command these types.
func (types binTypes) flags() (words []string) {
	limitNames := []string{"capacity", "max_volume", "length", "width", "height"}
	for _, t := range types {
		fields := []string{"name=" + t.Name, "cost=" + t.Cost.String()}
		for i, limit := range []event.Quantity{t.Capacity, t.MaxVolume, t.Length, t.Width, t.Height} {
			if limit != 0 {
				fields = append(fields, limitNames[i]+"="+limit.String())
			}
		}
		words = append(words, "--bin-type", shellWord(strings.Join(fields, ",")))
	}
	return words
}

// shellWord quotes text for a POSIX shell, unless it needs no quotes.
func shellWord(text string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789=,._-"
	if strings.Trim(text, plain) == "" {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
