#include "files/records/vocabulary.h"

#include <algorithm>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "files/text.h"

namespace himag::files {
namespace {

// The names of a row come best first, and its first has the row's rank. A name
// of one word also counts as a part of longer names, unless `=` precedes it.
// Write the names in lower case. Their accents do not matter.
struct NameRow {
  Role role;
  int rank;
  std::string_view names;
  uint32_t senses = 0;
};

constexpr int kSure = kFlagRank + 2;

constexpr NameRow kNameRows[] = {
    {kId, kSure,
     "post_id tweet_id media_id status_id id_str id instagram_id identifiant "
     "identificador identificación identificação kennung идентификатор ид"},
    {kId, kVagueRank, "video_id aweme_id rest_id pk shortcode bvid 识别码"},
    {kId, 3000, "=code media_code uuid guid media.id video.id"},

    {kCaption, kSure,
     "caption caption_text edge_media_to_caption_edges_node_text captions "
     "extended_tweet_full_text notetweet fulltext text rawcontent tweet "
     "bildunterschrift légende legenda didascalia leyenda commentary "
     "share_commentary selftext подпись текст 正文 文案 文本 本文 キャプション "
     "テキスト 본문 캡션 텍스트"},
    {kCaption, kVagueRank,
     "message nachricht mensaje mensagem messaggio bericht сообщение "
     "メッセージ 메시지"},
    {kCaption, kDescriptionRank,
     "description desc content body post =copy post_copy beschreibung "
     "descripción descrição texto texte testo tekst descrizione beschrijving "
     "beskrivelse beskrivning opis treść açıklama metin içerik deskripsi teks "
     "inhalt contenu contenido conteúdo contenuto beitrag hit_sentence "
     "описание содержание пост 内容 內容 內文 描述 简介 説明 投稿文 ツイート "
     "내용 설명"},
    {kCaption, 1800,
     "title headline titel titre título titolo tytuł başlık заголовок 标题 "
     "標題 "
     "タイトル 제목",
     kTitleWord},
    {kCaption, kGuessRank, "snippet summary excerpt 摘要"},

    {kTags, kSure,
     "hashtags caption_hashtags hashtag hashtags_name hashtags_text "
     "hashtags_tag hashtag_names hashtag_list "
     "extended_tweet_entities_hashtags_text entities_hashtags_tag "
     "entities_hashtags_text text_extra_hashtag_name хештеги хэштеги "
     "ハッシュタグ 해시태그"},
    {kTags, kLabelRank, "tags tags_name tag_list"},
    {kTags, kVagueRank,
     "tag etiquetas étiquettes schlagwörter теги 标签 標籤 话题 話題 タグ "
     "태그"},

    {kTime, kSure,
     "posted_at post_date post_time date_posted time_posted posted_on posted "
     "published_at publish_time publish_date published_date date_published "
     "publication_date pubdate published post_created taken_at_timestamp "
     "takenat sent_at created_at created_time create_time created_utc "
     "create_time_iso "
     "created_date date_created creation_time creation_date "
     "creation_timestamp created upload_date date_utc datetime veröffentlicht "
     "erstellt publié publicado pubblicato опубликовано"},
    {kTime, kVagueRank,
     "date timestamp time datum fecha data dato unixtime ts zeitpunkt "
     "zeitstempel zeit uhrzeit heure horodatage hora horário ora tijd tarih "
     "tanggal дата время 时间 時間 日期 日時 日付 時刻 投稿日 作成日 公開日 "
     "날짜 일시 일자 시간 시각 작성일 게시일 등록일"},

    {kAuthor, kSure,
     "acct account_acct owner_username author_username username user_username "
     "user_screen_name screenname user_posted postedby author_unique_id "
     "author_meta_name author_handle account_username account_handle "
     "from_username handle user_name user.name author attributedto "
     "nombredeusuario nomedeusuário nomdutilisateur nutzername gebruikersnaam "
     "brugernavn kullanıcıadı логин 用户名 ユーザー名 사용자명"},
    {kAuthor, kSure + 80, "uniqueid login slug shortname", kNameWord},
    {kAuthor, kVagueRank,
     "user owner account creator influencer profile autor auteur benutzername "
     "usuario autore verfasser benutzer nutzer konto utilisateur compte cuenta "
     "conta perfil profil utente yazar sender poster blogger youtuber "
     "commenter createdby автор пользователь аккаунт 作者 用户 用戶 账号 帳號 "
     "博主 发布者 發佈者 up主 投稿者 ユーザー アカウント 작성자 게시자 사용자 "
     "계정"},
    {kAuthor, 1600,
     "profile_name author_name account_name owner_name page_name "
     "channel_title from_name nickname displayname fullname 昵称 暱稱 닉네임"},
    {kAuthor, 1640,
     "name nombre nome nom naam navn имя название 名 名称 名稱 名前 이름 명",
     kNameWord},
    {kAuthor, 2200, "uploader channel =from =actor =by kanal canal канал"},
    {kAuthor, kAuthorIdRank, "author_id owner_id user_id account_id =uid =did"},

    {kUrl, kSure,
     "post_url permalink permalink_url post_link web_video_url url "
     "instagram_url tweet_url",
     kKeyWord},
    {kUrl, kSure + 20, "share_link share_url webpage_url"},
    {kUrl, kVagueRank, "link uri tweet_link", kKeyWord},
    {kUrl, kVagueRank + 20,
     "href lien enlace ссылка 链接 連結 鏈接 网址 網址 リンク 링크"},

    {kSource, kSure,
     "source sourceid sourcenode src srcid fromnodeid fromnode fromid from id1 "
     "node1 vertex1 quelle"},
    {kTarget, kSure,
     "target targetid targetnode dst dstid dest destination tgt tonodeid "
     "tonode toid to id2 node2 vertex2 ziel"},
    {kWeight, kSure, "weight edgeweight weights similarity sim gewicht"},
    {kWeight, kVagueRank,
     "w wt score strength jaccard cosine correlation affinity value count "
     "frequency freq"},
    {kWeight, kDistanceRank, "distance dist cost length"},
};

// The counts that posts keep. A row's first name is that of the attribute.
// NOLINTBEGIN(bugprone-suspicious-missing-comma): long lists are wrapped.
constexpr std::string_view kCountRows[] = {
    "likes like favorite favourite favorites favourites faves fav digg diggs "
    "liked hearts attitudes upvotes ups reactions reaction gefälltmir jaime "
    "megusta curtidas gostos mipiace reaktionen réactions reacciones reações "
    "polubienia beğeni suka лайки лайков нравится 点赞 點讚 按讚 赞 讚 いいね "
    "좋아요",
    "comments comment reply replies edge_media_to_comment "
    "edge_media_to_parent_comment_count kommentare antworten commentaires "
    "réponses comentarios respuestas commenti reacties kommentarer komentarze "
    "yorum komentar комментарии комментариев 评论 評論 留言 回复 コメント 返信 "
    "댓글",
    "shares share retweet retweets reposts repost reblogs reblog reshares "
    "reshare forwards boosts geteilt geteilte_inhalte partages compartidos "
    "veces_compartido veces_que_se_compartió compartilhamentos partilhas "
    "condivisioni репосты репостов 转发 轉發 分享 シェア リツイート リポスト "
    "공유 리트윗",
    "views view plays play aufrufe ansichten vues visualizaciones "
    "reproducciones vistas visualizações visualizzazioni weergaven visninger "
    "просмотры просмотров 播放 浏览 瀏覽 阅读 观看 觀看 再生 閲覧 視聴 조회",
    "followers follower followedby subscribers subscriber fans abonnenten "
    "abonnés seguidores suscriptores inscritos volgers følgere takipçi "
    "pengikut подписчики подписчиков 粉丝 粉絲 フォロワー 팔로워 구독자",
    "impressions impression impressionen impresiones impressões показы 曝光 "
    "インプレッション 노출",
    "reach reichweite portée couverture alcance охват リーチ 도달",
    "saves save saved bookmarks bookmark collect collected_count repin repins "
    "gespeichert enregistrements guardados salvamentos сохранения 收藏 保存 "
    "저장",
};
// NOLINTEND(bugprone-suspicious-missing-comma)

// What a forum calls likes. Elsewhere these words mean other numbers.
constexpr std::string_view kVagueLikes = "=score =points";

constexpr std::pair<uint32_t, std::string_view> kSenseRows[] = {
    {kFillerWord,
     "data node nodes edge edges legacy snippet record result results core "
     "attributes extra extended entities entity set info infos meta metadata "
     "stats stat statistics statistic metrics public counts summary insights "
     "engagement engagements interact interaction interactions social preview "
     "detail details card struct v2 at on by to the an la le el les los las o "
     "str string raw iso unix epoch ms rendered full main web rest universal "
     "unique list names direct canonical lifetime textpostapp angaben mentions "
     "на 的 の 者"},
    {kPostWord,
     "post posts posting tweet tweets status item aweme note pin article "
     "message content story reel toot skeet mblog weibo document publication "
     "publish published posted beitrag beitrags veröffentlichung "
     "veröffentlichungs erstellung erstellungs création publicación creación "
     "publicação postagem criação pubblicazione пост поста публикации "
     "публикация записи создания 笔记 筆記 帖子 貼文 微博 博文 推文 作品 文章 "
     "动态 发布 發佈 發布 发表 创建 发帖 投稿 ツイート 作成 公開 記事 게시물 "
     "게시글 "
     "게시 포스트 작성 등록 글"},
    {kMediaWord, "media video видео 视频 影片 動画 영상 동영상"},
    {kPersonWord,
     "user owner author account creator influencer profile channel page from "
     "sender poster uploader actor blog blogger youtuber pinner commenter "
     "postedby createdby attributedto sourceextendedattributes "
     "autor autors auteur usuario autore "
     "verfasser benutzer nutzer konto kontos seite seiten kanal utilisateur "
     "compte cuenta conta perfil profil página canal utente yazar автор автора "
     "пользователь пользователя аккаунт аккаунта канал канала 作者 用户 用戶 "
     "账号 "
     "帳號 博主 发布者 發佈者 up主 达人 投稿者 ユーザー アカウント チャンネル "
     "작성자 "
     "게시자 사용자 계정 채널"},
    {kCommentWord,
     "comment comments commenter kommentar commentaire comentario комментария "
     "评论 評論 コメント 댓글"},
    {kOriginalWord, "retweet retweeted reblog reblogged repost reposted"},
    {kOtherWord,
     "reply replies replied quote quoted parent root child children original "
     "related pinned top first last latest next previous share shared forward "
     "forwarded fwd reason embed attachment attachments includes carousel "
     "sidecar music audio sound song voice location place geo venue thumbnail "
     "thumb image images img photo photos picture pic avatar cover display "
     "icon banner download file mention mentioned tagged sponsor coauthor "
     "viewer recipient search query input keyword source target conversation "
     "thread group subreddit board playlist category campaign label labels "
     "internal product poll flair alt accessibility bio biography signature "
     "about website external expanded domain translated translation ocr "
     "transcript subtitle subtitles error request job session cursor paging "
     "crawl crawled scrape scraped scraping collected collection fetched "
     "export exported extracted retrieved imported inserted indexed added "
     "update updated modify modified edit edited refreshed deleted expires "
     "expiring joined since birth start end type kind format lang language "
     "zone offset duration length size is has can hidden disabled avg average "
     "rate ratio per percent growth gained lost paid clicks postcode bild "
     "imagen imagem typ tipo 图片 圖片 封面 头像 主页 音乐 位置 类型 搜索 "
     "关键词 "
     "采集 抓取 爬取 更新 注册 画像 取得 수집 이미지"},
    {kPlatformWord,
     "instagram ig facebook fb twitter x tiktok youtube linkedin threads "
     "pinterest reddit bluesky telegram"},
    {kCountWord,
     "count cnt num number total n no nb anzahl número cantidad quantidade "
     "количество число 数 數 量 回数 수"},
    {kGenitiveWord, "of de del des der du d do da di della van"},
    {kUtcWord, "utc gmt"},
    {kLocalWord, "local locale lokal"},
    {kWeightWord, "weight similarity score strength"},
    {kPostListWord,
     "posts tweets statuses toots items entries messages feed reels pins "
     "articles videos"},
    {kListWord, "data results records list rows hits edges"},
};

template <typename Visit>
void ForEachName(std::string_view names, Visit visit) {
  while (!names.empty()) {
    const std::string_view name = names.substr(0, names.find(' '));
    visit(name);
    names.remove_prefix(std::min(name.size() + 1, names.size()));
  }
}

// As KeyOf(), but quick for ASCII, Chinese and Korean, which have no accents.
std::string KeyOfListed(std::string_view name) {
  const auto may_have_accent = [](unsigned char byte) {
    return byte >= 0xC0 && byte < 0xE4;
  };
  if (std::ranges::any_of(name, may_have_accent)) return KeyOf(name);
  std::string key(name);
  std::erase_if(key, [](char byte) { return byte == '_' || byte == '='; });
  return key;
}

using Terms = absl::flat_hash_map<std::string, Term>;

class Vocabulary {
 public:
  Vocabulary() {
    words.reserve(1500);
    post_names.reserve(800);
    for (const NameRow& row : kNameRows) {
      Add(row.names, {row.role, row.rank, {}, row.senses});
    }
    for (const std::string_view names : kCountRows) {
      Add(names, {kAttribute, kSure, names.substr(0, names.find(' '))});
    }
    Add(kVagueLikes, {kAttribute, kVagueRank, "likes"});
    for (const auto& row : kSenseRows) {
      ForEachName(row.second, [&](std::string_view word) {
        words[KeyOfListed(word)].senses |= row.first;
      });
    }
  }

  Terms words, post_names, edge_names;

 private:
  void Add(std::string_view names, Term term) {
    ForEachName(names, [&](std::string_view name) {
      const std::string key = KeyOfListed(name);
      if (IsOfEdges(term.role)) {
        edge_names.emplace(key, term);
      } else if (name.find_first_of("_.=") == std::string_view::npos) {
        words.emplace(key, term);
        if ((term.senses & kNameWord) == 0) post_names.emplace(key, term);
      } else if (!post_names.emplace(key, term).second) {
        post_names.emplace(name, term);  // Only its spelling tells it apart.
      }
      term.rank += 2;  // Leaves room for the same word in a longer name.
    });
  }
};

const Term* FindTerm(Terms Vocabulary::* part, std::string_view key) {
  static const auto* const vocabulary = new Vocabulary;
  const Terms& terms = vocabulary->*part;
  const auto found = terms.find(absl::string_view(key.data(), key.size()));
  return found == terms.end() ? nullptr : &found->second;
}

}  // namespace

const Term* FindWord(std::string_view key) {
  return FindTerm(&Vocabulary::words, key);
}

const Term* FindEdgeName(std::string_view key) {
  return FindTerm(&Vocabulary::edge_names, key);
}

const Term* FindPostName(std::string_view key) {
  return FindTerm(&Vocabulary::post_names, key);
}

}  // namespace himag::files
