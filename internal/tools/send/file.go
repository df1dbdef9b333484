package send

import (
	"context"
	"iter"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/pack/summary"
)

// readAhead is how many records of a stream may be read while a write is under way.
const readAhead = 4096

// Contents is what a file holds.
type Contents struct {
	Items, Orders, Commands int64
	BadRows                 summary.Causes
	Tenants                 []string // of the items and orders, in order of arrival

	seen map[string]bool // the same tenants
}

func (c *Contents) add(record *itemfile.Record) {
	switch {
	case record.Problem != nil:
		c.BadRows.Add(record.Line, *record.Problem)
	case record.Kind == event.KindOrder:
		c.Orders++
		c.addTenant(record.Tenant)
	case record.Command:
		c.Commands++
	default:
		c.Items++
		c.addTenant(record.Tenant)
	}
}

func (c *Contents) addTenant(tenant string) {
	if c.seen == nil {
		c.seen = map[string]bool{}
	}
	if !c.seen[tenant] {
		tenant = strings.Clone(tenant)
		c.seen[tenant], c.Tenants = true, append(c.Tenants, tenant)
	}
}

// Source is a file, or the orders that its rows make. Its records can be read more than once.
type Source interface {
	Records(ctx context.Context) iter.Seq2[itemfile.Record, error]
}

// Inspect reads a whole file without sending it.
func Inspect(ctx context.Context, file Source) (*Contents, error) {
	contents := new(Contents)
	for record, err := range file.Records(ctx) {
		if err != nil {
			return nil, err
		}
		contents.add(&record)
	}
	return contents, nil
}

// SendFile sends the records of a file that can be read, and then a flush for each
// of the given tenants.
func (s *Sender) SendFile(ctx context.Context, file Source, flush []string) error {
	for record, err := range file.Records(ctx) {
		if err == nil && record.Problem == nil {
			err = s.sendLine(ctx, record.Line, record.Tenant, record.Value())
		}
		if err != nil {
			return err
		}
	}
	return s.SendFlushes(ctx, flush)
}

// SendFlushes sends a flush for each tenant, and syncs. A tenant's records share a partition, so its
// flush follows its items.
func (s *Sender) SendFlushes(ctx context.Context, tenants []string) error {
	for _, tenant := range tenants {
		if err := s.Send(ctx, tenant, Flush(tenant, "")); err != nil {
			return err
		}
	}
	return s.Sync(ctx)
}

// SendStream sends the records of a streaming file as they arrive, and counts them in contents. It tells
// badRow of each row that cannot be read. If that returns an error, or the reading fails, it stops
// once the rows before are sent.
func (s *Sender) SendStream(ctx context.Context, file *itemfile.File, contents *Contents, badRow func(*itemfile.Record) error) error {
	records := make(chan itemfile.Record, readAhead)
	reading, stop := context.WithCancel(ctx)
	var stopErr error // may be read once records is closed
	go func() {
		defer close(records)
		for record, err := range file.Records(reading) {
			if err == nil && record.Problem != nil {
				err = badRow(&record)
			}
			stopErr = err
			if err != nil {
				return
			}
			records <- record
		}
	}()
	defer stop()
	var err error
	for record := range records {
		if err != nil {
			continue // lets the reader finish
		}
		contents.add(&record)
		if record.Problem == nil {
			err = s.sendLine(ctx, record.Line, record.Tenant, record.Value())
		}
		if err == nil && len(records) == 0 {
			err = s.Sync(ctx)
		}
		if err != nil {
			stop()
		}
	}
	if err != nil {
		return err
	}
	return stopErr
}
