package ledger

import "context"

// recordedIDs returns ids that name the checkpoints topic on which the pipeline ran, if any are on record.
// A genesis of level 1 has none, and then a topics note of partition 0 may.
func recordedIDs(ctx context.Context, env *Env, g *Genesis) (TopicIDs, error) {
	if g.TopicIDs != (TopicIDs{}) {
		return g.TopicIDs, nil
	}
	stored, err := NewStore(env, g, 0).read(ctx)
	for _, note := range stored.notes {
		return note.IDs, err // all agree on the checkpoints topic
	}
	return TopicIDs{}, err
}
