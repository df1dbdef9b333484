package kafka

import kafkago "github.com/segmentio/kafka-go"

// plainBalancer is a stickyBalancer under the name that [GroupConfig.PlainProtocol] describes.
type plainBalancer struct{ *stickyBalancer }

func (plainBalancer) ProtocolName() string { return protocolVersion }

// protocols returns what the member offers, the preferred one first. The coordinator chooses one that all members offer.
func (b *stickyBalancer) protocols() []kafkago.GroupBalancer {
	if b.config.PlainProtocol {
		return []kafkago.GroupBalancer{b, plainBalancer{b}}
	}
	return []kafkago.GroupBalancer{b}
}
