package send

import (
	"context"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
)

// Below level 3 a command that is carried out has no answer, and a closing names no source. What is
// known is that the command was not rejected, and which bins in its scope closed during the wait.

// scope names the closings that a command can cause.
type scope struct {
	tenant string
	reason event.Reason
	group  string // of a flush that names one
	bin    int64  // of a close
}

func scopeOf(command *event.Record) scope {
	reasons := map[event.Kind]event.Reason{event.KindConfigure: event.Reconfigured, event.KindFlush: event.Flush, event.KindClose: event.Manual}
	return scope{command.Tenant, reasons[command.Kind], command.Group, command.BinID}
}

// noteDeleted notes the records that retention has deleted. A reset may have passed over a command among them
// unread, so the lack of a rejection does not show that it was carried out.
func (a *Answers) noteDeleted(ctx context.Context) error {
	for index, p := range a.Sent.partitions {
		start, _, err := a.client.Offsets(ctx, kafka.Partition{Topic: a.topics.Items, Index: index})
		if err != nil {
			return err
		}
		for _, b := range p.batches {
			if b.offset < start {
				p.deleted = min(b.first+int(start-b.offset), b.end)
			}
		}
	}
	return nil
}

// addUnacknowledged counts the commands that a pipeline has passed with no answer.
func (o *Outcome) addUnacknowledged(sent *SentRecords) {
	closedIn := map[scope][]*closing{}
	for i, c := range o.closings {
		if !c.hasSource {
			for _, s := range []scope{{c.tenant, c.reason, "", 0}, {c.tenant, c.reason, c.group, 0}, {c.tenant, c.reason, "", c.id}} {
				closedIn[s] = append(closedIn[s], &o.closings[i])
			}
		}
	}
	for _, p := range sent.partitions {
		for _, command := range p.commands {
			record := p.records[command.index]
			if record.answered || command.index < p.deleted {
				continue
			}
			o.answers++
			o.addCommand(record, len(closedIn[command.scope]) > 0)
			for _, c := range closedIn[command.scope] {
				c.commanded = true
				o.closerUnknown = o.closerUnknown || record.kind != event.KindClose // a bin is closed only once
			}
		}
	}
}
