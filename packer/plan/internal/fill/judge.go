package fill

import "github.com/stowage/stowage/internal/wide"

// A Judge compares loads. Its zero value is ready.
type Judge struct {
	// more is zero between uses, and is indexed by goods.
	more []int
}

// Better reports whether load a serves the job better than b: by priority if the Job says so, and then by worth.
func (j *Judge) Better(job *Job, a, b *Load) bool {
	if missing := len(job.Goods) - len(j.more); missing > 0 {
		j.more = append(j.more, make([]int, missing)...)
	}
	for _, lot := range a.Lots {
		j.more[lot.Goods] += lot.Count
	}
	for _, lot := range b.Lots {
		j.more[lot.Goods] -= lot.Count
	}
	var gain int64
	decided := false
	for i, lot := range job.Lots {
		decided = decided || gain != 0 && job.StartsClass(i)
		if !decided {
			gain += int64(j.more[lot.Goods]) * job.Goods[lot.Goods].Worth
		}
		j.more[lot.Goods] = 0
	}
	job.Work += 10 * int64(len(job.Lots))
	return gain > 0
}

// StartsClass reports whether priorities count, and the lot with this index has a lower one than the lot before it.
func (j *Job) StartsClass(lot int) bool {
	return j.ByPriority && lot > 0 && j.Goods[j.Lots[lot].Goods].Priority != j.Goods[j.Lots[lot-1].Goods].Priority
}

// Count sets the Lots of a load from its Blocks.
func (j *Judge) Count(job *Job, load *Load) {
	if missing := len(job.Goods) - len(j.more); missing > 0 {
		j.more = append(j.more, make([]int, missing)...)
	}
	for i := range load.Blocks {
		j.more[load.Blocks[i].Goods] += load.Blocks[i].Units()
	}
	load.Lots = load.Lots[:0]
	for _, lot := range job.Lots {
		if count := j.more[lot.Goods]; count > 0 {
			load.Lots = append(load.Lots, Lot{lot.Goods, count})
		}
		j.more[lot.Goods] = 0
	}
	job.Work += 5 * int64(len(job.Lots)+len(load.Blocks))
}

// LeastHeight returns a height under which the job's lots cannot all lie: that of the tallest unit, or of their bulk spread over the floor.
func (j *Job) LeastHeight() (least int64) {
	for _, lot := range j.Lots {
		least = max(least, j.Hold.shortest(&j.Goods[lot.Goods])[2])
	}
	room := max(j.Scale.Bulk(j.Hold.Sides), 1)
	return max(least, wide.MulDiv(min(j.Total(j.Lots).Bulk, room), j.Hold.Sides[2], room))
}
