package demo

import (
	"context"
	"errors"
	"io"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/cli"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/tools/itemfile"
	"github.com/stowage/stowage/internal/tools/pack"
	"github.com/stowage/stowage/internal/tools/pack/summary"
	"github.com/stowage/stowage/internal/tools/send"
)

// origin is where in a file a record came from.
type origin struct {
	line    int
	command bool
}

// PackFile sends a file, flushes its tenants, and sums up what the output topics
// then hold. The stack must have one partition: the duplicate window and the limit
// on tenants are each partition's, and so a file meets them just as it does in pack.
func (s *Stack) PackFile(ctx context.Context, file *itemfile.File, terminal io.Writer) (*summary.Summary, error) {
	result := summary.New()
	origins, err := s.sendFile(ctx, file, result, terminal)
	if err != nil {
		return nil, err
	}
	progress := cli.NewProgress(terminal, "Packing", int64(len(origins)))
	err = s.awaitAnswers(ctx, int64(len(origins)), progress.Add)
	progress.Close()
	if err != nil {
		return nil, err
	}
	for _, topic := range s.Config.Topics.Outputs() {
		err := s.readEvents(ctx, topic, func(e event.Event) {
			var from origin
			if source := event.SourceOf(e); source != nil {
				from = origins[source.Offset]
			}
			if rejected, ok := e.(*event.Rejected); ok {
				rejected.Cause = send.CauseOf(rejected)
			}
			result.Add(e, from.line, from.command)
		})
		if err != nil {
			return nil, err
		}
	}
	return result, nil
}

// sendFile returns the origin of each record that it sent, indexed by offset. The offsets of
// the consumer's ticks have a zero origin. A row that cannot be read is added to the result, and not sent.
func (s *Stack) sendFile(ctx context.Context, file *itemfile.File, result *summary.Summary, terminal io.Writer) ([]origin, error) {
	progress := cli.NewProgress(terminal, "Sending", file.Len())
	defer progress.Close()
	var origins, held []origin
	sender, err := s.connect(ctx, func(firstOffset int64, records int) {
		origins = append(origins, make([]origin, firstOffset-int64(len(origins)))...)
		origins, held = append(origins, held[:records]...), held[records:]
		progress.Add(int64(records))
	})
	if err != nil {
		return nil, err
	}
	var tenants []string
	seen := map[string]bool{}
	for record, err := range file.Records(ctx) {
		if err != nil {
			return nil, err
		}
		if record.Problem != nil {
			result.Add(pack.Unreadable(&record), record.Line, record.Command)
			continue
		}
		if !seen[record.Tenant] {
			tenant := strings.Clone(record.Tenant)
			seen[tenant], tenants = true, append(tenants, tenant)
		}
		held = append(held, origin{record.Line, record.Command})
		if err := sender.Send(ctx, record.Tenant, record.Value()); err != nil {
			return nil, err
		}
	}
	for _, tenant := range tenants {
		held = append(held, origin{command: true})
		if err := sender.Send(ctx, tenant, send.Flush(tenant, "")); err != nil {
			return nil, err
		}
	}
	err = sender.Sync(ctx)
	return origins, err
}

func (s *Stack) readEvents(ctx context.Context, topic string, visit func(event.Event)) error {
	var unreadable error
	_, err := kafka.Walk(ctx, s.client, kafka.Partition{Topic: topic}, 0, kafka.NoLimit, func(record *kafka.Record) bool {
		var e event.Event
		e, unreadable = event.Parse([]byte(record.Value))
		if unreadable == nil {
			visit(e)
		}
		return unreadable == nil
	})
	return errors.Join(err, unreadable)
}
