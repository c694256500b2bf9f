"""The choice of records and fields, on invented files in exporters' shapes."""

import json
from types import SimpleNamespace

import pytest
from test_files_posts import lines, posts, table

# Two namesakes. `local` is the time in New York, and `row` a crawler's number.
FACTS = [
    dict(id="7310000000000000011", time="2024-03-04T08:15:00Z", epoch=1709540100),
    dict(id="7310000000000000027", time="2024-03-25T21:30:00Z", epoch=1711402200),
]
FACTS[0].update(handle="ana_k", local="2024-03-04 03:15:00", tag="rye", likes=1204)
FACTS[1].update(handle="ana_m", local="2024-03-25 17:30:00", tag="oats", likes=7)
POSTS = [
    SimpleNamespace(
        **post,
        row=row + 1,
        name="Ana Bell",
        text=f"Out of the oven #{post['tag']}",
        url=f"https://example.com/p/{post['id']}",
        crawled="2024-06-01T10:00:00Z",
        bio="I bake all day #baker",
    )
    for row, post in enumerate(FACTS)
]

# Each column is a header and a cell, in which {x} is the post's x.
TABLES = {
    "pandas": "={row}|id={row}|aweme_id={id}|desc={text}|create_time={epoch}"
    "|nickname={name}|user_unique_id={handle}|liked_count={likes}",
    "rtweet": "user_id=5|status_id={id}|created_at={time}|screen_name={handle}"
    "|text={text}|favorite_count={likes}|quoted_text=#no|name={name}"
    "|description={bio}|favourites_count=9|account_created_at={crawled}",
    "flattened": "media/0/id=3|id={id}|user/name={name}|user/screen_name={handle}"
    "|text={text}|created_at={time}|user/favourites_count=9|stats/likeCount={likes}",
    "listening": "Query Id=4|UniversalMessageId={id}|Message={text}"
    "|SenderListedName={name}|SenderScreenName={handle}|CreatedTime={time}"
    "|Facebook Likes=0|Instagram Likes={likes}",
    "a count for each platform": "id={id}|text={text}|created_at={crawled}"
    "|sent_at={time}|author={handle}|Facebook Likes=0|Twitter Favorites={likes}",
    "local time": "Post ID={id}|Date={local}|Date (UTC)={time}|Author={name}"
    "|Account={handle}|Post={text}|Post status=sent|Organic likes={likes}",
    "link's domain": "id={id}|caption=example.com|message={text}|created_time={time}"
    "|from_name={handle}|likes.summary.total_count={likes}",
    "searched tag": "postId={id}|hashtag=bread|text=#{tag} #{tag}|pubDate={time}"
    "|timestamp={crawled}|username={handle}|likeCount={likes}",
    "comments": "post_id=7310000000000000001|comment_id={id}|content={text}"
    "|post_author=host|commenter={handle}|date={time}|comment_like_count={likes}",
    "German": "Beitrags-ID={id}|Kontoname={name}|Benutzername des Kontos={handle}"
    "|Beschreibung={text}|Veröffentlichungszeitpunkt={time}"
    "|„Gefällt mir“-Angaben={likes}",
    "French": "Identifiant de la publication={id}|Nom d’utilisateur={handle}"
    "|LEGENDE={text}|Date de publication={time}|Nombre de J’aime={likes}",
    "Spanish": "ID de la publicación={id}|Nombre de usuario={handle}"
    "|Descripcion={text}|Hora de publicación={time}|Me gusta={likes}",
    "Portuguese": "ID do post={id}|Autor do post={handle}|Texto do post={text}"
    "|Data de publicação={time}|Curtidas={likes}",
    "Russian": "ID поста={id}|Автор поста={handle}|Текст поста={text}"
    "|Дата публикации={time}|Количество лайков={likes}",
    "Japanese": "投稿ID={id}|ユーザー名={handle}|投稿本文={text}|投稿日時={time}"
    "|いいね数={likes}|取得日時={crawled}",
    "Korean": "게시물 ID={id}|작성자={handle}|내용={text}|작성일시={time}|좋아요 수={likes}",
    "Chinese": "微博id={id}|用户昵称={handle}|微博正文={text}|采集时间={crawled}"
    "|发布时间={time}|点赞数={likes}",
}


def tweet(p):
    user = {"legacy": {"name": p.name, "screen_name": p.handle, "description": p.bio}}
    return {
        "rest_id": p.id,
        "core": {"user_results": {"result": {"rest_id": "55", **user}}},
        "legacy": {
            "full_text": p.text,
            "created_at": p.time,
            "favorite_count": p.likes,
        },
    }


def toot(p):
    link = f'<a href="https://example.com/t#x">#<span>{p.tag}</span></a>'
    note = {
        "id": p.id,
        "published": p.time,
        "content": f"<p>Fresh &amp; warm</p><p>{link}</p>",
        "tag": [{"type": "Mention", "name": "@bo"}],
        "likes": {"id": p.url, "totalItems": p.likes},
    }
    boost = {"id": p.url, "type": "Announce", "published": p.time, "object": p.url}
    create = {"id": p.url, "actor": p.handle, "published": p.time, "object": note}
    return {"@context": [{"Hashtag": "x"}], "orderedItems": [boost, create]}


# Each gives the document of one post.
DOCUMENTS = {
    "crawler's wrapper": lambda p: {
        "id": p.row,
        "timestamp": p.crawled,
        "data": tweet(p),
    },
    "timeline": lambda p: {
        "data": {"user": {"result": {"entries": [{"content": {"tweet": tweet(p)}}]}}}
    },
    "reply with a message": lambda p: {
        "message": "success",
        "time": p.crawled,
        "data": {"list": [tweet(p)]},
    },
    "outbox": toot,
    "listing": lambda p: {
        "data": {
            "children": [
                {
                    "kind": "t3",
                    "data": {"id": p.id, "title": p.text, "selftext": ""}
                    | {"author": p.handle, "created_utc": p.epoch}
                    | {"score": p.likes, "num_comments": 2},
                }
            ]
        }
    },
    "video": lambda p: {
        "id": p.id,
        "title": p.text,
        "description": "A short clip",
        "upload_date": p.time[:10].replace("-", ""),
        "timestamp": p.epoch,
        "uploader": p.name,
        "uploader_id": "55",
        "channel": p.handle,
        "like_count": p.likes,
    },
    "chat": lambda p: {
        "name": "Bakers",
        "id": 9,
        "messages": [
            {"id": 1, "type": "service", "date": p.local, "text": ""},
            {"id": p.id, "date": p.local, "date_unixtime": str(p.epoch)}
            | {"from": p.handle, "from_id": "user5", "reactions": p.likes}
            | {"text": ["Warm ", {"type": "hashtag", "text": f"#{p.tag}"}]},
        ],
    },
    "people listed apart": lambda p: {
        "response": {
            "items": [
                {"id": p.id, "owner_id": -5, "date": p.epoch, "text": p.text}
                | {"likes": {"user_likes": 1, "count": p.likes}}
            ],
            "groups": [{"id": 5, "name": p.name, "screen_name": p.handle}],
        }
    },
    "profile": lambda p: {
        "id": "55",
        "username": p.handle,
        "description": p.bio,
        "timestamp": p.crawled,
        "links": [{"title": "Shop", "url": "https://example.com/shop"}],
        "posts": [{"id": p.id, "desc": p.text, "date": p.time, "likes": p.likes}],
    },
    "retweet": lambda p: {
        "id_str": p.id,
        "created_at": p.time,
        "text": "RT @bo: Out of #the…",
        "entities": {"hashtags": [{"text": "the"}]},
        "user": {"name": p.name, "screen_name": p.handle},
        "favorite_count": p.likes,
        "retweeted_status": {"id_str": "1", "full_text": p.text, "favorite_count": 3},
    },
}


def as_table(columns, chosen):
    pairs = [column.split("=") for column in columns.split("|")]
    rows = ([cell.format(**vars(post)) for _, cell in pairs] for post in chosen)
    return table([[name for name, _ in pairs], *rows])


@pytest.mark.parametrize("shape", [*TABLES, *DOCUMENTS])
def test_a_shape_reads_alike_with_one_post_or_more(himag, shape):
    for chosen in POSTS, POSTS[1:]:
        if shape in TABLES:
            content = as_table(TABLES[shape], chosen)
        else:
            content = lines(map(DOCUMENTS[shape], chosen))
        keys = ["id", "posted_at", "author", "tags", "likes"]
        rows = himag.rows("inspect", "-", stdin=content)
        assert [[row[key] for key in keys] for row in rows] == [
            [p.id, p.time, p.handle, [p.tag], p.likes] for p in chosen
        ]


def test_values_stand_in_for_unknown_names_with_a_warning(himag):
    content = as_table("Wann={time}|Wer=@{handle}|Wo={url}|Was={text}", POSTS)
    assert posts(himag, content) == [
        (p.url, p.time, "@" + p.handle, [p.tag]) for p in POSTS
    ]
    warnings = himag("inspect", "-", stdin=content).stderr
    for role in "time", "author", "url", "caption":
        assert f"--{role}-column" in warnings


def test_a_url_that_was_the_id_stays_the_id(himag):
    content = as_table("Document ID={id}|URL={url}|text={text}", POSTS)
    assert [post[0] for post in posts(himag, content)] == [p.url for p in POSTS]


def test_labels_do_not_replace_hashtags(himag):
    content = "id,Post,Tags\n1,Fresh #rye,Spring Push\n2,Closed,Monthly Report\n"
    assert [post[3] for post in posts(himag, content)] == [["rye"], []]
    assert '--tags-column "Tags"' in himag("inspect", "-", stdin=content).stderr
    assert posts(himag, content, "--tags-column", "Tags")[0][3] == ["push", "spring"]
    content = "id,text,tags\n1,Fresh bread #rye,bread\n"
    assert posts(himag, content)[0][3] == ["bread"]


@pytest.mark.parametrize("command", [["add", "g"], ["cluster"]])
@pytest.mark.parametrize(
    "content, parts",
    [
        ("post_id,text\n5,#a\n5,#b\n", ["line 3", '"post_id"', "--id-column"]),
        ("id,text\n5,#a\n5,#a\n5,#a\n", ["2 of 3", "--id-column"]),
        ("url,text\nhttp://a/b,#a\nhttp://a/b,#b\n", ['"url"', "--id-column"]),
        ("id,text\n5,\n6,\n", ["no post has", "--caption-column"]),
        ("id,Post text,Tweet text\n5,#a,#b\n", ["close", "--caption-column"]),
    ],
)
def test_doubt_is_never_silent(himag, command, content, parts):
    warnings = himag(*command, "-", stdin=content).stderr
    assert all(part in warnings for part in parts), warnings


def test_row_numbers_that_collide_between_files_are_noticed(himag, tmp_path):
    (tmp_path / "old.csv").write_text("id,text\n1,#a\n2,#b\n")
    again = himag("inspect", tmp_path / "old.csv", "-", stdin="id,text\n1,#a\n2,#b\n")
    assert again.stderr == ""
    run = himag("inspect", tmp_path / "old.csv", "-", stdin="id,text\n1,#c\n")
    assert "replace a different post" in run.stderr


def test_errors_name_the_column_and_no_harmful_flag(himag):
    for content, column in [
        ("post_id,text\n1.79E+16,#a\n1.78E+16,#b\n", '"post_id"'),
        ("source,target,score\na,b,0\nb,c,0\n", '"score"'),
    ]:
        error = himag.error("inspect", "-", stdin=content)
        assert column in error and "--skip-bad-records" not in error


@pytest.mark.parametrize(
    "names", ["weight,x,score", "fusion,mining,combined_score", "p,q,r"]
)
def test_zeros_are_no_weights(himag, names):
    content = f"node1,node2,{names}\na,b,0,0,0.5\nb,c,0,0.3,0.25\n"
    rows = himag.rows("inspect", "-", stdin=content)
    assert [row["weight"] for row in rows] == [0.5, 0.25]


def test_a_folder_of_profiles_and_an_archive_of_scripts(himag, tmp_path):
    folder = tmp_path / "in"
    folder.mkdir()
    mine = {"id": "41", "caption": "#a", "likes": "1.2K", "comments": "1,204"}
    mine |= {"shareCount": 3, "plays": "1.5万"}
    theirs = {"id": "42", "caption": "#b", "owner": {"username": "bo"}}
    profile = {"username": "ana", "followersCount": 90, "posts": [mine, theirs]}
    (folder / "ana.json").write_text(json.dumps(profile))
    (folder / "cy.json").write_text('{"id": 7, "username": "cy", "posts": []}')
    script = 'window.YTD.{}.part0 = [\n{{"tweet": {{"id": "{}", "full_text": "#c"}}}}];'
    (folder / "tweets.js").write_text(script.format("tweets", 43))
    (folder / "like.js").write_text(script.format("like", 44))
    himag("add", "g", folder)
    keys = ["likes", "comments", "shares", "views", "followers"]
    for words in ["inspect", folder], ["export", "g", "--what", "posts"]:
        rows = himag.rows(*words)
        assert list(rows[0])[-5:] == keys
        assert [[row[key] for key in ["author", *keys]] for row in rows] == [
            ["ana", 1200, 1204, 3, 15_000, 90],
            ["bo"] + [None] * 5,
            [None] * 6,
        ]


def test_html_becomes_text_and_keeps_its_derived_id(himag):
    himag("add", "g", "-", stdin="text\n<p>a &lt; b</p><p>#c</p>\nI like <b>bold</b>\n")
    stored = himag.rows("export", "g", "--what", "posts")
    ids = {row["caption"]: row["id"] for row in stored}
    assert ids.keys() == {"a < b\n#c", "I like <b>bold</b>"}
    assert ids["a < b\n#c"] == "68eea3fe2b814cfd"  # As release 1.0.0 derives it.


def test_row_numbers_that_replace_an_earlier_export_are_warned_of(himag):
    def export(week):
        rows = [f"{n},Post {n} of {week} #t,{week}{n},2024-03-01" for n in (1, 2, 3)]
        return "\n".join(["id,text,author,date", *rows]).encode()

    assert himag("add", "g", "-", stdin=export("a")).stderr == ""
    assert "--id-column none" in himag("add", "g", "-", stdin=export("b")).stderr
    run = himag("add", "g", "-", "--id-column", "none", stdin=export("c"))
    assert "3 added" in run.stdout and run.stderr == ""


def test_namesakes_are_warned_of(himag):
    rows = [f"73100{n}000,Rye #bread,Ana Bell,ana-bell-{n}" for n in (3, 7)]
    content = "\n".join(["id,text,authorName,authorProfileId", *rows]).encode()
    assert '--author-column "authorProfileId"' in (
        himag("inspect", "-", stdin=content).stderr
    )
