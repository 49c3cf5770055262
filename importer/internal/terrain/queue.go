package terrain

import "image"

// candidate is the worst point of a triangle. It is stale once the triangle has been scanned again.
type candidate struct {
	errorM            float64
	point             image.Point
	triangle, scanned int32
}

// candidateQueue is a binary heap with the largest error first. Package container/heap would allocate for each entry.
type candidateQueue []candidate

func (q *candidateQueue) push(c candidate) {
	*q = append(*q, c)
	heap := *q
	i := len(heap) - 1
	for i > 0 && heap[(i-1)/2].errorM < c.errorM {
		heap[i] = heap[(i-1)/2]
		i = (i - 1) / 2
	}
	heap[i] = c
}

func (q *candidateQueue) pop() candidate {
	heap := *q
	count := len(heap) - 1
	top, moved := heap[0], heap[count]
	i := 0
	for child := 1; child < count; child = 2*i + 1 {
		if child+1 < count && heap[child+1].errorM > heap[child].errorM {
			child++
		}
		if heap[child].errorM <= moved.errorM {
			break
		}
		heap[i] = heap[child]
		i = child
	}
	heap[i] = moved
	*q = heap[:count]
	return top
}
