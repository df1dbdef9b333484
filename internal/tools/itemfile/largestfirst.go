package itemfile

import (
	"cmp"
	"iter"
	"math/big"
	"slices"

	"github.com/stowage/stowage/event"
)

// largestFirst sorts the items between one command and the next, which it holds in memory.
func largestFirst(records iter.Seq2[Record, error], defaults Needs) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		needs := map[string]Needs{} // of the tenants that the file configures
		needsOf := func(tenant string) Needs { return cmp.Or(needs[tenant], defaults) }
		var items []Record
		drain := func() bool {
			for _, item := range sortItems(items, needsOf) {
				if !yield(*item.Record, nil) {
					return false
				}
			}
			items = nil
			return true
		}
		for record, err := range records {
			if err == nil && !record.Command {
				items = append(items, record)
				continue
			}
			if !drain() || !yield(record, err) {
				return
			}
			if record.Problem == nil && record.Kind == event.KindConfigure {
				needs[record.Tenant] = needsOf(record.Tenant).after(record.Changes, defaults)
			}
		}
		drain()
	}
}

type rankedItem struct {
	*Record

	group int // its group's place in the order
	bulk  *big.Int
}

// sortItems keeps the groups in the order in which they first appear. Rows that cannot be read come before
// them, and rows that repeat an id after them, so that the same rows are rejected as in the file's order.
func sortItems(items []Record, needsOf func(tenant string) Needs) []rankedItem {
	ranked := make([]rankedItem, len(items))
	groups, ids := map[[2]string]int{}, map[[2]string]bool{}
	for i := range items {
		r := &items[i]
		group, id := [2]string{r.Tenant, r.Group}, [2]string{r.Tenant, r.ItemID}
		switch {
		case r.Problem != nil:
			ranked[i] = rankedItem{r, 0, product()}
		case ids[id]:
			ranked[i] = rankedItem{r, len(items) + 1, product()}
		default:
			ids[id] = true
			groups[group] = cmp.Or(groups[group], len(groups)+1)
			ranked[i] = rankedItem{r, groups[group], r.bulk(needsOf(r.Tenant))}
		}
	}
	slices.SortStableFunc(ranked, func(a, b rankedItem) int { return cmp.Or(a.group-b.group, b.bulk.Cmp(a.bulk)) })
	return ranked
}

// bulk returns an exact number by which one tenant's items are compared: the
// product of the sides, the larger share of the two limits, or the size.
func (r *Record) bulk(needs Needs) *big.Int {
	switch {
	case needs.Sides:
		return product(r.Box.Length, r.Box.Width, r.Box.Height)
	case needs.MaxVolume > 0: // both shares are multiplied by both limits
		return slices.MaxFunc([]*big.Int{product(r.Size, needs.MaxVolume), product(r.Volume, needs.Capacity)}, (*big.Int).Cmp)
	}
	return product(r.Size)
}

func product(factors ...event.Quantity) *big.Int {
	result := big.NewInt(1)
	for _, factor := range factors {
		result.Mul(result, big.NewInt(int64(max(factor, 0))))
	}
	return result
}

// after returns a tenant's needs once a configure record has changed its settings. A change that the pipeline would reject is ignored.
func (n Needs) after(changes []event.Change, defaults Needs) Needs {
	if changes == nil {
		return defaults
	}
	for _, change := range changes {
		var settings event.Settings
		changed := defaults
		if !change.ToDefault {
			if settings.Set(change.Name, change.Text) != nil {
				continue
			}
			changed = NeedsOf(settings)
		}
		switch change.Name {
		case "algorithm":
			n.Sides = changed.Sides
		case "capacity":
			n.Capacity = changed.Capacity
		case "max_volume":
			n.MaxVolume = changed.MaxVolume
		}
	}
	return n
}
