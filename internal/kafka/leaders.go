package kafka

import (
	"context"
	"errors"
	"slices"
	"time"
)

// A broker that is cut off from the controller is told of no election. It goes on calling itself leader,
// answers reads with no error and no new records, and never acknowledges a write. Only the other brokers
// can say so, by naming a higher leader epoch. So the client asks them in turn (see survey.go), believes
// the highest epoch that any has named, and breaks off whatever waits for a former leader.

// epochTrust is how long an epoch overrules lower ones after a broker last named it. It is not for ever,
// because epochs start again on a cluster that is restored, or in a new topic on brokers with no topic ids.
const epochTrust = 15 * time.Second

var errLeaderMoved = errors.New("another broker has become the partition's leader")

type leader struct {
	address string          // "" while the partition has no leader
	epoch   int32           // -1 if the broker does not say
	term    context.Context //nolint:containedctx // ends once a later epoch names another address
}

// knownLeader is the latest leader of a partition that any broker has named.
type knownLeader struct {
	leader

	endTerm context.CancelFunc
	namedAt time.Time
}

// knownLeaders is what the client knows of one topic's leaders. Unlike its metadata, no error drops it.
type knownLeaders struct {
	topicID    string
	partitions []knownLeader
}

// merge learns from one broker's answer about the topic, and gives the answer the latest leaders in place
// of its own. It reports whether the answer brought a change, and whether it was behind.
func (k *knownLeaders) merge(m *topicMetadata, now time.Time) (changed, behind bool) {
	for i, named := range m.leaders {
		if i == len(k.partitions) {
			k.partitions = append(k.partitions, knownLeader{})
		}
		known := &k.partitions[i]
		if named.epoch < known.epoch && now.Sub(known.namedAt) < epochTrust {
			behind = true
		} else {
			changed = changed || named.epoch != known.epoch
			known.become(named, now)
		}
		m.leaders[i] = known.leader
	}
	return changed, behind
}

func (k *knownLeader) become(named leader, now time.Time) {
	moved := named.epoch != k.epoch && named.address != k.address
	if k.term != nil && moved {
		k.endTerm()
	}
	if k.term == nil || moved {
		k.term, k.endTerm = context.WithCancel(context.Background())
	}
	k.address, k.epoch, k.namedAt = named.address, named.epoch, now
}

// learn takes in what the broker at an address has answered about the cluster and a topic, and corrects the
// answer's leaders. A topic with another id than the known one is passed over. c.mu must be held.
func (c *Client) learn(address, topic string, m *topicMetadata) {
	var changed, behind bool
	if known := c.leaders[topic]; known != nil && known.topicID == m.id {
		changed, behind = known.merge(m, time.Now())
	}
	if changed {
		delete(c.topics, topic)
	}
	if behind {
		c.askLast(address)
	} else if len(m.brokers) > 0 {
		c.listBrokers(m.brokers)
	}
}

// listBrokers keeps the cluster's brokers beside those of the Config. A broker that is no longer listed
// may be one that the controller has lost, so it is dropped, or asked last. c.mu must be held.
func (c *Client) listBrokers(listed []string) {
	for _, address := range c.listedBrokers {
		if !slices.Contains(listed, address) {
			c.askLast(address)
		}
	}
	c.listedBrokers = listed
	c.knownBrokers = slices.DeleteFunc(c.knownBrokers, func(address string) bool {
		return !c.isSeed(address) && !slices.Contains(listed, address)
	})
	for _, address := range listed {
		if !slices.Contains(c.knownBrokers, address) {
			c.knownBrokers = append(c.knownBrokers, address)
		}
	}
}

// askLast moves a broker to the end of knownBrokers. c.mu must be held.
func (c *Client) askLast(address string) {
	if i := slices.Index(c.knownBrokers, address); i >= 0 {
		c.knownBrokers = slices.Delete(c.knownBrokers, i, i+1)
		c.knownBrokers = append(c.knownBrokers, address)
	}
}

// during runs a request to the leader, and breaks it off if the leader's term ends. An answer that
// comes after the term counts for nothing, since it may lack the latest records.
func (l leader) during(ctx context.Context, request func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stop := context.AfterFunc(l.term, cancel) //nolint:contextcheck // the term is a second reason to cancel
	defer stop()
	err := request(ctx)
	if l.term.Err() != nil {
		return errLeaderMoved
	}
	return err
}
