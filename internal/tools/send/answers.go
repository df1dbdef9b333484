package send

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/stowage/stowage/event"
	"github.com/stowage/stowage/internal/config"
	"github.com/stowage/stowage/internal/kafka"
	"github.com/stowage/stowage/internal/level"
	"github.com/stowage/stowage/internal/service/ledger"
	"github.com/stowage/stowage/internal/wait"
)

const pollInterval = 100 * time.Millisecond

// Answers collects what a pipeline makes of the records in Sent.
//
// Each record has one answer, and a command's acknowledgement says how many closings to expect.
// The group's offsets tell what the answers cannot: that an answer will never come, as below level 3,
// and that no closing is still to come of an item. A consumer commits an offset only once it has
// published all that the records before it caused.
type Answers struct {
	Sent SentRecords

	client  *kafka.Client
	topics  config.Topics
	group   string
	genesis *ledger.Genesis           // nil until the pipeline has started
	next    map[kafka.Partition]int64 // the offsets of the outputs to read from
	commits map[int32]kafka.Commit

	// Once the items topic has grown, a record may be forwarded. Its home has dealt with it at the end
	// that the home had when the forward was known to be written.
	homeEnds map[int32]int64

	outcome Outcome
}

// Expect notes where the output topics end. Call it before anything is sent.
func Expect(ctx context.Context, client *kafka.Client, topics config.Topics, group string) (*Answers, error) {
	a := &Answers{client: client, topics: topics, group: group, next: map[kafka.Partition]int64{}}
	for _, topic := range topics.Outputs() {
		extents, err := client.Extents(ctx, topic)
		if err != nil && !errors.Is(err, kafka.ErrNoTopic) { // a topic that is made later is read from its start
			return nil, err
		}
		for _, e := range extents {
			a.next[e.Partition] = e.End
		}
	}
	return a, nil
}

// Await returns once the pipeline has dealt with every record. It gives up when the pipeline has made no
// progress in their partitions for as long as timeout. Even with an error, the outcome has the answers so far.
func (a *Answers) Await(ctx context.Context, timeout time.Duration) (*Outcome, error) {
	for deadline, progress := time.Now().Add(timeout), int64(0); ; {
		dealtWith, err := a.poll(ctx)
		if dealtWith {
			a.outcome.conclude(&a.Sent, a.genesis.Level())
			return &a.outcome, nil
		}
		if now := a.progress(); now != progress {
			deadline, progress = time.Now().Add(timeout), now
		}
		switch {
		case ctx.Err() != nil:
			return &a.outcome, ctx.Err()
		case errors.Is(err, kafka.ErrDenied), err != nil && time.Now().After(deadline):
			return &a.outcome, err
		case time.Now().After(deadline):
			return &a.outcome, a.explainSilence(timeout)
		}
		_ = wait.Sleep(ctx, pollInterval) // the next round sees an interrupt
	}
}

// progress returns a number that changes as the pipeline works on the records' partitions.
func (a *Answers) progress() int64 {
	sum := a.outcome.answers
	for index, p := range a.Sent.partitions {
		sum += min(a.commits[index].Offset, p.lastBatch().endOffset())
	}
	for index, end := range a.homeEnds {
		sum += min(a.commits[index].Offset, end)
	}
	return sum
}

// poll reads the group's offsets and then the new events. It reports whether those are all that the records cause.
func (a *Answers) poll(ctx context.Context) (dealtWith bool, err error) {
	if a.genesis == nil {
		genesis, found, err := ledger.ReadGenesis(ctx, a.client, a.topics)
		if errors.Is(err, kafka.ErrNoTopic) {
			return false, nil
		} else if !found {
			return false, err
		}
		a.genesis = &genesis
	}
	passed, offsetsErr := a.groupHasPassed(ctx)
	if err := a.readEvents(ctx); err != nil {
		return false, err
	}
	mayBeUnacknowledged := a.Sent.commands > 0 && a.genesis.Level() < level.Acknowledgements
	switch {
	case a.outcome.isWhole(&a.Sent):
		return true, nil
	case passed:
		err = a.noteDeleted(ctx)
		return err == nil, err
	case mayBeUnacknowledged || a.Sent.isMixed(): // the wait may have no end but by the offsets
		return false, offsetsErr
	default:
		return false, nil
	}
}

func (a *Answers) groupHasPassed(ctx context.Context) (bool, error) {
	commits, err := a.client.Committed(ctx, a.group, a.topics.Items)
	if err != nil {
		return false, fmt.Errorf("read the offsets of group %s: %w", a.group, err)
	}
	a.commits = commits
	for index, p := range a.Sent.partitions {
		if commits[index].Offset < p.lastBatch().endOffset() {
			return false, nil
		}
	}
	if a.homeEnds == nil {
		ends := map[int32]int64{}
		for _, home := range a.answering(true) {
			_, ends[home], err = a.client.Offsets(ctx, kafka.Partition{Topic: a.topics.Items, Index: home})
			if err != nil {
				return false, err
			}
		}
		a.homeEnds = ends
	}
	for home, end := range a.homeEnds {
		if commits[home].Offset < end {
			return false, nil
		}
	}
	return true, nil
}

// answering returns the partitions that may answer the records, or only those to which a record may be forwarded.
// One is the tenant's home. The other answers a record whose type it does not know, such as a cancel at level 1.
func (a *Answers) answering(forwardsOnly bool) []int32 {
	found := map[int32]bool{}
	for tenant, sentTo := range a.Sent.tenants {
		for _, index := range [...]int32{event.Home(tenant, a.genesis.Partitions), sentTo % a.genesis.Partitions} {
			if index != sentTo || !forwardsOnly {
				found[index] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(found))
}

func (a *Answers) readEvents(ctx context.Context) error {
	visit := func(record *kafka.Record) {
		if _, ours := a.Sent.tenants[record.Key]; record.Producer.ID != a.genesis.ProducerID || !ours && record.Key != "" {
			return
		}
		if e, err := event.Parse([]byte(record.Value)); err == nil {
			a.outcome.add(e, &a.Sent)
		}
	}
	for _, index := range a.answering(false) {
		for _, topic := range a.topics.Outputs() {
			p := kafka.Partition{Topic: topic, Index: index}
			_, end, err := a.client.Offsets(ctx, p)
			if err != nil {
				return err
			}
			a.next[p], err = a.client.Visit(ctx, p, a.next[p], end, visit)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (a *Answers) explainSilence(timeout time.Duration) error {
	if a.genesis == nil {
		return fmt.Errorf("no consumer answered within %s, and none has ever run on %s: start one, or check TOPIC_PREFIX", timeout, a.topics.Items)
	}
	for _, index := range slices.AppendSeq(a.answering(false), maps.Keys(a.Sent.partitions)) {
		if cause, halted := ledger.HaltCause(a.commits[index]); halted {
			return fmt.Errorf("no consumer answered within %s, because partition %d is halted: %s", timeout, index, cause)
		}
	}
	return fmt.Errorf("no consumer answered within %s: check that one is running and that its KAFKA_GROUP is %s, or give a longer --timeout", timeout, a.group)
}
