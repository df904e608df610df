package demo

var pmScenes []scene
