package siso

// A shortcut does what the tables do for the message steps of some codes of one
// input, with the same result, but gives no CodeExtrinsic.
type shortcut[T Value] interface {
	// retreat takes β from the end of a block to its start.
	retreat(beta []T, from, to int)
	// decodeBlock is as the decoder's.
	decodeBlock(beta []T, from, to int)
}

func (d *Decoder[T]) setShortcut(s shortcut[T], block int) {
	d.shortcut, d.shortBlock = s, block
	if block < d.block {
		d.makeCheckpoints(block)
	}
}

// shortens reports whether the block that ends at a step takes the shortcut.
// The fused kernels cannot hold the metric of a state that is not reached yet.
func (d *Decoder[T]) shortens(to int) bool {
	return d.shortcut != nil && d.llrs.CodeExtrinsic == nil && to <= d.messageSteps && to > d.reach
}

// writeMessage fills the outputs from the weights of the input's 0 and 1.
func (d *Decoder[T]) writeMessage(ratios []T, pitch, from, to int) {
	d.write(d.llrs.Posterior, d.posterior, 0, d.unscaled, ratios, pitch, from, to)
	d.write(d.llrs.Extrinsic, d.extrinsic, 0, d.scale, ratios, pitch, from, to)
}
