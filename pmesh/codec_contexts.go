package pmesh

import (
	_ "embed"

	"citylod/internal/ans"
)

// trainedTables are part of the format. docs/development.md says how they were made.
//
//go:embed tables.bin
var trainedTables []byte

// Each constant is the first of a family of contexts, and the next one says how many it has.
// docs/format.md says what chooses among them.
const (
	gapContexts         = 0
	splitContexts       = gapContexts + 4
	runStartContexts    = splitContexts + 3*fanSizes
	runContexts         = runStartContexts + fanSizes
	extraContexts       = runContexts + 3*runStages*4*runRests
	seedContexts        = extraContexts + fanSizes
	countContexts       = seedContexts + 4
	nameContexts        = countContexts + countKinds
	planContexts        = nameContexts + 4 + 2*nameClasses*edgeKinds
	acrossContexts      = planContexts + pointContexts
	alongContexts       = acrossContexts + pointKinds*3*scales
	heightContexts      = alongContexts + pointKinds*2*(scales/2)*alongSizes
	heightStepContexts  = heightContexts + planWays*pointContexts
	triangleContexts    = heightStepContexts + 2 + pointKinds*2*2
	riseContexts        = triangleContexts + situations*3*slopes*4*3
	azimuthContexts     = riseContexts + 2*4
	normalContexts      = azimuthContexts + 4*8
	cornerContexts      = normalContexts + 3*12
	faceContexts        = cornerContexts + 3*2
	featureStepContexts = faceContexts + situations*2*3*2
	materialContexts    = featureStepContexts + 2
	contexts            = materialContexts + 3
)

var meshScheme = ans.Scheme{
	Name:     "pmesh",
	Contexts: contexts,
	Trained:  trainedTables,
	Families: []ans.Family{
		{Name: "gap", First: gapContexts, Bits: 22},
		{Name: "split", First: splitContexts, Bits: 7},
		{Name: "run start", First: runStartContexts, Bits: fanBits},
		{Name: "run", First: runContexts, Bits: 4},
		{Name: "extra", First: extraContexts, Bits: fanBits + 3},
		{Name: "seed", First: seedContexts, Bits: 2},
		{Name: "count", First: countContexts, Bits: 22},
		{Name: "name", First: nameContexts, Bits: 5},
		{Name: "plan", First: planContexts, Bits: 4},
		{Name: "across", First: acrossContexts, Bits: 32},
		{Name: "along", First: alongContexts, Bits: 32},
		{Name: "height", First: heightContexts, Bits: 4},
		{Name: "height step", First: heightStepContexts, Bits: 32},
		{Name: "triangle", First: triangleContexts, Bits: 4},
		{Name: "rise", First: riseContexts, Bits: 10},
		{Name: "azimuth", First: azimuthContexts, Bits: 10},
		{Name: "normal", First: normalContexts, Bits: 10},
		{Name: "corner", First: cornerContexts, Bits: 4},
		{Name: "face", First: faceContexts, Bits: 4},
		{Name: "feature step", First: featureStepContexts, Bits: 32},
		{Name: "material", First: materialContexts, Bits: 4},
	},
}

// The kinds of counts, each with a context of its own.
const (
	seedGapCount = iota
	walkCount
	ageCount
	countKinds
)

// atMost returns min(x, limit), for numbers below 2^31. The compiler would use a branch for the built-in function
// wherever the result leads to an address, as a context does, and that branch is hard to predict.
func atMost(x, limit uint32) uint32 {
	excess := int32(limit - x)
	return x + uint32(excess&(excess>>31))
}

// either returns a, or b if which is 1, likewise without a branch.
func either(a, b, which uint32) uint32 { return a ^ (a^b)&-which }
