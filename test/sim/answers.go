package sim

import (
	"strconv"
	"strings"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/level"
)

// judgeAnswers expects each user's record to have reached its home once, each item and cancel to have
// one answer, and each command at most one: exactly one if it asked for that after the rise. It does not rely on the state machine.
func (w *world) judgeAnswers(answers map[event.Source]int) {
	arrivals := w.arrivals()
	for _, s := range w.assignments {
		w.judgeAnswersIn(s, answers, arrivals)
	}
	if len(answers) > 0 {
		w.failf("there are answers to what no user sent: %v", answers)
	}
}

// judgeAnswersIn judges the records of one partition, and deletes their answers.
func (w *world) judgeAnswersIn(s *assignment, answers map[event.Source]int, arrivals map[event.Source]bool) {
	wrappings, resumed := event.WrappingsAt(w.genesis.Level()), w.resumptions(s)
	translate := w.translatorFor(len(w.deleted[names.Items]))
	for m := range w.topics[names.Items][s.index].committed(0) {
		for len(resumed) > 0 && resumed[0].next <= m.Offset {
			wrappings, resumed = resumed[0].wrappings, resumed[1:]
		}
		if strings.HasSuffix(m.Value, upgradeRecordEnd) || w.upgrades.risen() && m.Offset >= s.newestFrom {
			wrappings = event.AllWrappings
		}
		if strings.Contains(m.Value, w.genesis.Pipeline) || strings.HasPrefix(m.Header("stowage-forward"), w.genesis.Pipeline) {
			continue
		}
		source := event.Source{Partition: s.index, Offset: m.Offset}
		record, problem := event.DecodeWith(translate(m, s.index, level.Newest), level.Newest, wrappings)
		command := problem == nil && record.Kind.IsCommand()
		asked := m.Header(event.AcknowledgeHeader) != "" && w.upgrades.risen() && m.Offset >= s.newestFrom
		lost, forwarded := arrivals[source]
		lost = lost || m.Offset < s.lostBefore
		if command && asked && !lost && w.upgrades.firstLevel < level.Newest {
			w.stats.add("acknowledgement owed after a rise")
		}
		switch count := answers[source]; {
		case s.unsure[m.Offset] && count > 0:
		case count > 1 && (!forwarded || !lost || w.stats["input and output lost"] == 0): // nothing then shows a repeated forward's answer
			w.failf("items[%d]@%d has %d answers", s.index, m.Offset, count)
		case lost:
		case count == 0 && (!command || asked):
			w.failf("items[%d]@%d has no answer", s.index, m.Offset)
		case command && forwarded == (event.Home(record.Tenant, w.genesis.Partitions) == s.index):
			w.failf("the command at items[%d]@%d did not reach its home once", s.index, m.Offset)
		}
		delete(answers, source)
	}
}

// resumption is where a reset let a partition go on, and how the partition read a client's record there.
type resumption struct {
	next      int64
	wrappings event.Wrappings
}

// resumptions returns those of a partition in the present items topic. The upgrade records in
// that topic do not show them: one may have been deleted unread, or have lain in an earlier topic.
func (w *world) resumptions(s *assignment) (all []resumption) {
	for epoch, point := range w.resetPoints(s) {
		restored, err := point.restore()
		if err != nil {
			w.failf("partition %d has a reset that cannot be restored: %v", s.index, err)
			return nil
		}
		if s.inputs[epoch] == len(w.deleted[names.Items]) {
			all = append(all, resumption{point.next, event.WrappingsAt(restored.Level())})
		}
	}
	return all
}

// arrivals returns the records whose forward a home can tell from a repeat, and whether retention took it unread.
func (w *world) arrivals() map[event.Source]bool {
	lost := map[event.Source]bool{}
	for _, s := range w.assignments {
		next := map[int32]int64{}
		for m := range w.topics[names.Items][s.index].committed(0) {
			source, forwarded := w.forwardedFrom(m)
			if !forwarded {
				continue
			}
			offset := source.Offset
			if offset < next[source.Partition] {
				w.stats.add("forward repeated")
				continue
			}
			w.stats.add("forward")
			next[source.Partition], lost[source] = offset+1, m.Offset < s.lostBefore
		}
	}
	return lost
}

// forwardedFrom returns the source of a record that this pipeline has forwarded.
func (w *world) forwardedFrom(m *event.Message) (source event.Source, forwarded bool) {
	fields := strings.Fields(m.Header("stowage-forward"))
	if len(fields) == 0 || fields[0] != w.genesis.Pipeline {
		return source, false
	}
	partition, _ := strconv.ParseInt(fields[1], 10, 32)
	offset, _ := strconv.ParseInt(fields[2], 10, 64)
	return event.Source{Partition: int32(partition), Offset: offset}, true
}
