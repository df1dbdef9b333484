package audit

import (
	"context"
	"reflect"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
)

// firstWrappings returns the wrappings with which the partition read the first record that is left. Its
// upgrade record may have gone with retention or a reset, and a partition that was added after the rise has none.
func (in *input) firstWrappings(ctx context.Context) (event.Wrappings, error) {
	atGenesis := event.WrappingsAt(in.Genesis.Level())
	if in.levelKnown || atGenesis == event.AllWrappings {
		return atGenesis, nil
	}
	levels, err := ledger.ReadLevels(ctx, in.Log, in.Topics, in.Genesis)
	switch {
	case err != nil || levels.Begun < level.Wrappings:
		return atGenesis, err
	case in.home == nil && levels.StartOf(in.Index) >= level.Wrappings:
		return event.AllWrappings, nil
	case !in.trimmed && in.home != nil && !in.home.wasReset(): // an added partition shows no reset, though its topic may be new
		return atGenesis, nil
	}
	riseAhead := false
	_, err = kafka.WalkReader(ctx, patientReader{in.Log.Follow(in.Partition, in.start), nil}, in.start, in.end, func(stored *kafka.Record) bool {
		r := decode(&stored.Message, event.BasicWrappings)
		c, own := readControl(&r, in.Genesis.Pipeline)
		riseAhead = own && c.Rules >= level.Wrappings && c.Settings == nil
		return !riseAhead
	})
	// An upgrade record may be written again, so the one that raised the partition may be gone with retention or an earlier topic.
	in.mayHaveRisen = riseAhead || levels.Reached < level.Wrappings
	if in.mayHaveRisen {
		return atGenesis, err
	}
	return event.AllWrappings, err
}

// isAmbiguous reports whether a record depends on the wrappings, where those that it met cannot be told.
func (in *input) isAmbiguous(r *record, ifRisen event.Wrappings) bool {
	return in.mayHaveRisen && in.wrappings != event.AllWrappings && !reflect.DeepEqual(*r, decode(r.message, ifRisen))
}

// passOver lets the events that name an ambiguous record stand, unchecked.
func (in *input) passOver(r *record, source event.Source, forwarded bool) {
	if forwarded {
		in.forwards.advance(source)
		*in.answers.at(source) |= arrived
		return
	}
	source = event.Source{Partition: in.Index, Offset: r.message.Offset}
	*in.answers.at(source) |= present
	if e := in.effects[source]; e != nil {
		e.found = true
	}
	in.report.Ambiguous++
}
