package loadlist

import (
	"context"
	"fmt"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/orderfile"
	"github.com/stowage/stowage/internal/tools/plan"
)

// Plan plans the orders of a file, which must have been opened with [itemfile.KeepCells]. The list has its bins in the file's order.
func Plan(ctx context.Context, file *itemfile.File, printed Columns, orders *orderfile.Orders, options plan.Options) (*List, *plan.Summary, error) {
	l := &List{file: file, printed: printed, namesOrders: orders.Named}
	result, err := plan.Run(ctx, orders, options, l.addAnswer)
	if err != nil {
		return nil, nil, err
	}
	l.totals, l.notes = result.Totals(file), append(file.Notes(), orders.Notes()...)
	l.sortItems()
	return l, result, nil
}

func (l *List) addAnswer(job *plan.Job, e event.Event) error {
	l.hasOrderRecords = l.hasOrderRecords || job.Kind == event.KindOrder && job.Rows == nil
	switch e := e.(type) {
	case *event.OrderPacked:
		l.addPlan(job, e)
	case *event.Rejected:
		if job.Rows == nil {
			l.addRejected(&job.Record, e)
		} else {
			l.addRejectedRows(job, e)
		}
	case *event.Placement, *event.BinClosed, *event.Cancelled, *event.Acknowledged: // addPlan takes the bins from the job
	}
	return nil
}

// lineItem returns what the units of an order's line i have in common.
func lineItem(job *plan.Job, i int) item {
	line := &job.Lines()[i]
	common := item{line: job.LineInFile(i), tenant: job.Tenant, order: job.OrderID(), id: line.ItemID, product: line.ItemID, size: line.Size}
	if job.Rows != nil {
		common.cells, common.product = job.Rows[i].Cells, job.Rows[i].ID
	}
	return common
}

func (l *List) addPlan(job *plan.Job, e *event.OrderPacked) {
	lines := job.Lines()
	placed := make([]int, len(lines))
	for k, planned := range job.Plan.Bins {
		b := &bin{BinClosed: planned.Closing, kind: job.Settings.BinKind, numberInOrder: k + 1, binsInOrder: len(e.BinIDs)}
		b.Tenant, b.BinID = e.Tenant, e.BinIDs[k]
		for step, i := range planned.Lines {
			unit := lineItem(job, i)
			unit.id, unit.goods = b.Items[step].ItemID, &lines[i]
			b.contents = append(b.contents, &unit)
			placed[i]++
		}
		l.items = append(l.items, b.contents...)
		l.addBin(b)
	}
	for i := range lines {
		if left := lines[i].Quantity - placed[i]; left > 0 {
			l.addLeftBehind(lineItem(job, i), &lines[i], left)
		}
	}
}

// addLeftBehind gives each of a line's last units its row among the items, and all of them together one among those not loaded.
func (l *List) addLeftBehind(common item, line *event.Line, left int) {
	common.id, common.size, common.reason = line.ItemID, line.Size, leftBehind
	common.message = fmt.Sprintf("%s of %s: the bin types' count ran out", cli.Number(left), cli.Count(line.Quantity, "unit"))
	l.unloaded = append(l.unloaded, &common)
	for number := line.Quantity - left + 1; number <= line.Quantity; number++ {
		unit := common
		unit.id = line.UnitID(number)
		l.items = append(l.items, &unit)
	}
}

// addRejectedRows marks all the rows of a rejected order. Those that are not loaded list the order once, or else each row that cannot be read.
func (l *List) addRejectedRows(job *plan.Job, e *event.Rejected) {
	listed := len(l.unloaded)
	for i, row := range job.Rows {
		rejected := lineItem(job, i)
		rejected.reason = e.Reason
		l.items = append(l.items, &rejected)
		if row.Problem != nil {
			rejected.message = row.Problem.Message + wholeOrder
			l.unloaded = append(l.unloaded, &rejected)
		}
	}
	if len(l.unloaded) == listed {
		line, message := job.Blame(e.Message)
		l.unloaded = append(l.unloaded, &item{line: line, tenant: job.Tenant, order: job.OrderID(), reason: e.Reason, message: message + wholeOrder})
	}
}

const wholeOrder = ". Nothing of this order is loaded"
