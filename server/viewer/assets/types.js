// The replies of the JSON API, as far as the viewer reads them. proto/himag/v1
// says what the fields mean. 64-bit integers arrive as strings.

/**
 * @typedef {object} Graph
 * @property {string} name
 * @property {string} kind
 * @property {string} nodeCount
 * @property {string} edgeCount
 * @property {string} [updateTime]
 */

/**
 * @typedef {object} Clustering
 * @property {string} name
 * @property {string} method
 * @property {string} effectiveLinks
 * @property {Record<string, number>} parameters
 * @property {string} latestSnapshot
 * @property {boolean} stale
 */

/**
 * @typedef {object} Job
 * @property {string} name
 * @property {string} clustering
 * @property {string} state
 * @property {string} stage
 * @property {number} stageProgress
 * @property {string} snapshot
 * @property {{message: string}} [error]
 * @property {string} createTime
 * @property {string} [runDuration]
 */

/**
 * @typedef {object} Snapshot
 * @property {string} name
 * @property {string} number
 * @property {string} method
 * @property {string} createTime
 * @property {string} [lastPostTime]
 * @property {string} nodeCount
 * @property {number} levelCount
 * @property {string} rowCount
 * @property {string} clusterCount
 * @property {string} selectedClusterCount
 * @property {string} selectedNodeCount
 * @property {string[]} warnings
 * @property {string} links
 */

/**
 * @typedef {object} Post
 * @property {string} id
 * @property {string} caption
 * @property {string[]} tags
 * @property {string} [postTime]
 * @property {string} author
 * @property {string} url
 */

/**
 * @typedef {object} Description
 * @property {{tag: string, postCount: string, lift: number}[]} tags
 * @property {Post[]} typicalPosts
 * @property {string} authorCount
 * @property {string} topAuthor
 * @property {number} topAuthorShare
 * @property {string} [firstPostTime]
 * @property {string} [lastPostTime]
 */

/**
 * @typedef {object} Cluster
 * @property {string} name
 * @property {string} id
 * @property {string[]} parentIds
 * @property {string} size
 * @property {string} growth
 * @property {number} [stability]
 * @property {number} cohesion
 * @property {boolean} selected
 * @property {number} firstLevel
 * @property {number} lastLevel
 * @property {number} [minThreshold]
 * @property {number} [maxThreshold]
 * @property {string} beginRow
 * @property {string} endRow
 * @property {Description} [description]
 * @property {string} title Empty unless it is a topic, or has been named.
 * @property {string[]} terms
 * @property {Activity} [activity]
 * @property {boolean} named
 * @property {boolean} hidden
 */

/**
 * @typedef {object} Activity
 * @property {string} profile
 * @property {string} voiceCount
 * @property {string} newPostCount
 * @property {string} newVoiceCount
 * @property {number} usualPostCount
 * @property {number} momentum
 * @property {number} [engagement]
 * @property {string[]} timeline
 */

/**
 * @typedef {object} Change
 * @property {string} kind
 * @property {string} clusterId
 * @property {string[]} relatedIds
 * @property {string} size
 * @property {string} previousSize
 * @property {string} newPostCount
 * @property {boolean} selectionOnly
 */

/**
 * @typedef {object} Basis
 * @property {string} snapshot
 * @property {boolean} hasTopics
 * @property {string} [startTime]
 * @property {string} [endTime]
 * @property {string} postCount
 * @property {string[]} warnings
 */

/**
 * @typedef {object} Report
 * @property {Basis} basis
 * @property {string} voiceCount
 * @property {string[]} timeline
 * @property {Cluster[]} topics
 * @property {Cluster[]} rising
 * @property {{change: Change, cluster: Cluster}[]} events
 */

/**
 * @typedef {object} Trend
 * @property {string} term
 * @property {string[]} terms
 * @property {string} postCount
 * @property {string} voiceCount
 * @property {number} expectedVoiceCount
 * @property {string} topicId
 * @property {string} topicTitle
 * @property {Post[]} examples
 * @property {string[]} timeline
 */

/**
 * @typedef {object} Influencer
 * @property {string} author
 * @property {string} postCount
 * @property {number} share
 * @property {string} [followerCount]
 * @property {number} [engagement]
 * @property {number} [engagementRate]
 * @property {string} [lastPostTime]
 * @property {Post[]} examples
 * @property {string} topicId
 * @property {string} topicTitle
 */

/**
 * @typedef {object} Suggestion
 * @property {string} tag
 * @property {number} score
 * @property {string} postCount
 * @property {number} [engagement]
 */

/** @typedef {{post: Post, topicId: string, engagement?: number}} PostEntry */

/**
 * @typedef {object} ClusterHistory
 * @property {{snapshot: Snapshot, size: string, changes: Change[]}[]} entries
 * @property {string} currentId
 */

/**
 * @typedef {object} Shape
 * @property {string} clusterId
 * @property {string} size
 * @property {boolean} selected
 * @property {number} firstLevel
 * @property {number[]} lastLevels
 * @property {number[]} beginRows
 * @property {number[]} endRows
 */

/** @typedef {{shapes: Shape[], rowStep: string}} Picture */
/** @typedef {{level: number, threshold?: number}} Level */
/** @typedef {{id: string, post?: Post}} Member */
/** @typedef {{author: string, postCount: string, share: number}} Author */
/** @typedef {{found: boolean, clusterIds: string[], row?: string}} NodePlace */

/** @typedef {{labeledCount: string, topClass: string, purity: number}} Purity */

/**
 * Rows of the picture. The end is not included, and neither need be whole.
 * @typedef {{begin: number, end: number}} Rows
 */

export {};
