package kafka

import (
	"context"
	"fmt"

	"github.com/twmb/franz-go/pkg/kmsg"
)

// TopicID asks the cluster for the id of the topic that has this name now, whatever it is
// pinned to. The id is "" if the broker has none (Kafka before 2.8). If there is no such
// topic, the error is ErrNoTopic.
func (c *Client) TopicID(ctx context.Context, topic string) (string, error) {
	m, err := c.awaitMetadata(ctx, topic)
	return m.id, err
}

// Pin ties a topic's name to an id from TopicID. From then on reads, Offsets and Append
// on that name fail with ErrTopicReplaced if the topic has another id, and with ErrNoTopic
// while there is none. Pinning again replaces the pin, and "" removes it. A Reader that
// has read under one pin fails under another, since its offset is in the other topic.
//
// Fetches (Kafka 3.1 and later) and writes (4.1 and later) then name the topic by its id
// alone, so the broker enforces the pin. Otherwise the client asks the leader for the id
// after each read and each error, and before a write unless it has done so on that
// connection within a second. So on such a broker, a write can reach a topic that was
// replaced within that second. A broker with no ids satisfies any pin.
func (c *Client) Pin(topic, id string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.pins[topic] = id
}

// PinPresent pins a topic to the id that it has now.
func (c *Client) PinPresent(ctx context.Context, topic string) error {
	id, err := c.TopicID(ctx, topic)
	if err == nil {
		c.Pin(topic, id)
	}
	return err
}

func (c *Client) pin(topic string) string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.pins[topic]
}

// checkID returns ErrTopicReplaced if both ids are known and they differ.
func checkID(topic, pinned, found string) error {
	if pinned == "" || found == "" || pinned == found {
		return nil
	}
	line := fmt.Sprintf("topic %s was deleted and made again, or is on another cluster: its id is %s, and was %s", topic, found, pinned)
	return &explainedError{line, []error{ErrTopicReplaced}}
}

// readerRoute is route for a Reader. It keeps in usedPin the pin that the reader has
// used, and refuses another.
func (c *Client) readerRoute(ctx context.Context, p Partition, usedPin *string) (route, error) {
	r, err := c.route(ctx, p)
	if err == nil {
		err = checkID(p.Topic, *usedPin, r.pin)
	}
	if err == nil && r.pin != "" {
		*usedPin = r.pin
	}
	return r, err
}

// hasCheckablePin reports whether the route is pinned, on a cluster that has topic ids.
func (r route) hasCheckablePin() bool { return r.pin != "" && r.topic.id != "" }

// needIDs reports whether a request on these routes should name its topics by id: one of
// them is pinned, and all have an id.
func needIDs[T any](parts []T, routeOf func(T) route) (pinned bool) {
	for _, part := range parts {
		r := routeOf(part)
		if r.topic.id == "" {
			return false
		}
		pinned = pinned || r.pin != ""
	}
	return pinned
}

// wireTopic is a topic as a request and its response name it: by name or by id, never both.
type wireTopic struct {
	name string
	id   [16]byte
}

type wirePartition struct {
	wireTopic

	index int32
}

func (r route) onWire(byID bool) wirePartition {
	if byID {
		return wirePartition{wireTopic{id: r.topic.rawID}, r.partition.Index}
	}
	return wirePartition{wireTopic{name: r.partition.Topic}, r.partition.Index}
}

// confirmPin asks the route's leader whether the topic still has the pinned id. It is called
// after a read that named the topic by name.
func (c *Client) confirmPin(ctx context.Context, r route) error {
	if !r.hasCheckablePin() {
		return nil
	}
	response, err := callLeader[*kmsg.MetadataResponse](ctx, c, r.leader, metadataRequest(r.partition.Topic), metadataVersions)
	if err != nil {
		return err
	}
	return c.checkPin(r, response)
}

// checkPin compares the route's pin with a broker's answer about its topic.
func (c *Client) checkPin(r route, response *kmsg.MetadataResponse) error {
	m, err := c.parseMetadata(response, r.partition.Topic)
	if err == nil {
		err = checkID(r.partition.Topic, r.pin, m.id)
	}
	if err != nil {
		c.forgetRoute(r)
	}
	return err
}
