package demo

var loopScenes []scene
